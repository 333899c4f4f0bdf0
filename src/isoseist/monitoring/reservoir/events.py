"""A bulletin's earthquakes in one scale, without blasts, and with their mainshocks marked."""

import re
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.completeness import lower_edge
from isoseist.catalog.events import Catalog
from isoseist.catalog.merging.blasts import likely_blasts
from isoseist.catalog.merging.pairs import Reports
from isoseist.catalog.preparation import AS_WRITTEN, Declustered, Preparation, decluster_bulletin
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Route, Scale, units_per_magnitude
from isoseist.core.notes import assumption, warning

_NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Sizes:
    """The scales of an analysis: events are counted in `scale`, which may be K, and declustered in `working`."""

    scale: str
    working: str
    route: Route

    @property
    def is_class(self) -> bool:
        return self.scale == Scale.K

    @property
    def per_magnitude(self) -> float:
        return units_per_magnitude(self.scale)

    def of(self, events: Catalog) -> Floats:
        return np.round(self.from_magnitudes(events.magnitude), 6)

    def from_magnitudes(self, magnitudes: Floats) -> Floats:
        return self.route.convert(magnitudes, Scale(self.working), Scale.K) if self.is_class else magnitudes

    def edge_of(self, completeness: float | str) -> float:
        """Give the lower edge of a stated size, which includes all that rounds to it: 8.5 for K9, 2.45 for M 2.5."""
        match = re.fullmatch(r"([KkКк]?) *(-?\d+(?:[.,]\d+)?)", str(completeness).strip())
        if not match:
            raise InputError.from_code("reservoir_completeness_malformed", completeness=completeness)
        value, is_class = float(match[2].replace(",", ".")), bool(match[1]) or self.is_class
        require_within("completeness", value, -3, 18 if is_class else 9.5)
        edge = lower_edge(value, is_class)
        if is_class and not self.is_class:
            if Scale.named(self.scale) is None:
                raise InputError.from_code("reservoir_scale_unknown")
            edge = float(self.route.convert(floats(edge), Scale.K, Scale(self.scale)))
        return round(edge, 3)


def prepare_events(bulletin: Bulletin, preparation: Preparation, keep_blasts: bool) -> tuple[Declustered, Sizes]:
    """Remove blasts and decluster. The scale is by default the bulletin's own, even if that is K."""
    bulletin = _in_commonest_scale(bulletin)
    if not keep_blasts:
        bulletin = _without_blasts(bulletin)
    if preparation.scale and preparation.scale != AS_WRITTEN:
        in_classes = Scale.named(preparation.scale) is Scale.K
    else:
        in_classes = set(bulletin.magnitude.kinds[np.isfinite(bulletin.magnitude.value)]) == {Scale.K}
    if in_classes:
        preparation = replace(preparation, scale=Scale.ML)
    declustered = decluster_bulletin(bulletin, preparation)
    # The general note on declustering is about hazard, so it is replaced.
    notes = tuple(
        assumption("reservoir_declustered", method=note.values["method"]) if note.code == "declustered" else note
        for note in declustered.notes
    )
    scale = Scale.K if in_classes else declustered.scale
    return replace(declustered, notes=notes), Sizes(scale, declustered.scale, Route(preparation.route))


def _in_commonest_scale(bulletin: Bulletin) -> Bulletin:
    """Prefer the scale that nearly all events have.

    A catalogue may give K throughout, and magnitudes from some year on. A change of scale would put a step into the
    counts.
    """
    magnitudes = bulletin.magnitudes
    preferred = sorted(set(magnitudes.kinds[magnitudes.is_preferred]))
    if len(preferred) < 2:
        return bulletin
    events = {kind: np.unique(magnitudes.event[magnitudes.kinds == kind]) for kind in sorted(set(magnitudes.kinds))}
    kind = max(events, key=lambda name: len(events[name]))
    if len(events[kind]) < _NEARLY_ALL * magnitudes.is_preferred.sum():
        return bulletin.noting(warning("reservoir_scales", kinds=", ".join(preferred)))
    ordered = magnitudes.regrouped(magnitudes.event, (magnitudes.kinds != kind).astype(np.int64))
    return replace(bulletin, magnitudes=ordered).noting(assumption("reservoir_one_scale", scale=kind))


def _without_blasts(bulletin: Bulletin) -> Bulletin:
    """Remove likely quarry blasts, which are most frequent while a dam is built and its reservoir filled."""
    if LIKELY_BLAST in bulletin.columns:
        is_blast = np.array(bulletin.text(LIKELY_BLAST)) == "yes"
    else:
        # Times that are all alike, such as noon, are placeholders for unknown ones.
        time = bulletin.origin.time
        is_blast = likely_blasts(Reports.of(bulletin)) & (len(np.unique(time - time.astype("datetime64[D]"))) > 3)
    if not is_blast.any():
        return bulletin
    if is_blast.all():
        raise InputError.from_code("reservoir_all_blasts")
    return bulletin.select(~is_blast).noting(warning("reservoir_blasts", count=int(is_blast.sum())))
