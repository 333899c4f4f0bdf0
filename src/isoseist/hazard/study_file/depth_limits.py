"""The maximum source depth for each measure. One measure's models never limit another's sources."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from isoseist.core.errors import abridge
from isoseist.core.measure import Measure
from isoseist.core.notes import Note, warning
from isoseist.hazard.tree import ModelBranch
from isoseist.sources.source import DEEP


@dataclass(frozen=True)
class DepthLimit:
    """The depth down to which all the models of a group of measures are valid.

    `is_common` is true if the group holds all the measures of the study. `limiting` names the models that set the
    depth, and `deeper` names the group's other models.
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
        """Mark notes with the names of the group's measures, unless the group holds every measure."""
        if self.is_common:
            return list(notes)
        return [note.about(", ".join(filter(None, (note.subject, self.label)))) for note in notes]

    def shared_limit_notes(self) -> list[Note]:
        """Warn if sources below the limit are left out although some of the models are valid for them."""
        if not self.deeper:
            return []
        return [
            warning("depth_limited_by_model", km=self.km, limiting=abridge(self.limiting), deeper=abridge(self.deeper))
        ]


def depth_limits(
    models: Mapping[str, Sequence[ModelBranch]], measures: Sequence[Measure], deep_km: float
) -> list[DepthLimit]:
    """Group the measures by their limit, deepest first. Without a deep model, a measure's limit is `deep_km`."""
    groups: dict[float, list[Measure]] = {}
    model_limits: dict[float, dict[str, float]] = {}
    for measure in measures:
        valid_to_km = {
            branch.model.name: branch.model.validity.depth_km[1]
            for branch in models.get(DEEP, ())
            if branch.serves(measure) and branch.weight > 0
        }
        km = max(min(valid_to_km.values(), default=deep_km), deep_km)
        groups.setdefault(km, []).append(measure)
        model_limits.setdefault(km, {}).update(valid_to_km)
    return [
        DepthLimit(
            km=km,
            measures=tuple(groups[km]),
            is_common=len(groups) == 1,
            limiting=tuple(name for name, max_km in model_limits[km].items() if max_km <= km),
            deeper=tuple(name for name, max_km in model_limits[km].items() if max_km > km),
        )
        for km in sorted(groups, reverse=True)
    ]
