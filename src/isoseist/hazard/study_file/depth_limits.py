"""How deep the sources of each measure go. One measure's models never limit another's sources."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from isoseist.core.errors import abridge
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, warning
from isoseist.hazard.tree import ModelBranch
from isoseist.sources.source import DEEP


@dataclass(frozen=True)
class DepthLimit:
    """The depth down to which all the models of some measures hold.

    `is_common` tells that these are all the measures of the study. `limiting` names the models that set the depth, and
    `deeper` the other models of these measures.
    """

    km: float
    measures: tuple[Measure, ...]
    is_common: bool
    limiting: tuple[str, ...]
    deeper: tuple[str, ...]

    @property
    def label(self) -> str:
        return ", ".join(measure.name for measure in self.measures)

    def marked(self, notes: Iterable[Note]) -> list[Note]:
        """The notes with the names of the measures, unless they hold for every measure."""
        if self.is_common:
            return list(notes)
        return [note.about(", ".join(filter(None, (note.subject, self.label)))) for note in notes]

    def cut_notes(self) -> list[Note]:
        """For when sources below the limit are left out: a warning if only some of the models needed that."""
        if not self.deeper:
            return []
        return [
            warning("depth_limited_by_model", km=self.km, limiting=abridge(self.limiting), deeper=abridge(self.deeper))
        ]


def depth_limits(
    models: Mapping[str, Sequence[ModelBranch]], measures: Sequence[Measure], deep_km: float
) -> list[DepthLimit]:
    """The measures grouped by their limit, deepest first. Without a deep model, a measure's limit is `deep_km`."""
    groups: dict[float, list[Measure]] = {}
    holds_to_km: dict[float, dict[str, float]] = {}
    for measure in measures:
        own = {
            branch.model.name: branch.model.validity.depth_km[1]
            for branch in models.get(DEEP, ())
            if branch.serves(measure) and branch.weight > 0
        }
        km = max(min(own.values(), default=deep_km), deep_km)
        groups.setdefault(km, []).append(measure)
        holds_to_km.setdefault(km, {}).update(own)
    return [
        DepthLimit(
            km=km,
            measures=tuple(groups[km]),
            is_common=len(groups) == 1,
            limiting=tuple(name for name, own_km in holds_to_km[km].items() if own_km <= km),
            deeper=tuple(name for name, own_km in holds_to_km[km].items() if own_km > km),
        )
        for km in sorted(groups, reverse=True)
    ]
