"""Carrying motions down the reference site's profile and up another's, and the increment of intensity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.site.motions import Motion
from isoseist.site.profile import Profile
from isoseist.site.response.column import ResponseSettings
from isoseist.site.response.run import soil_response
from isoseist.site.synthesis.scaling import Earthquake, WeakRecord, rescaled, stochastic_motion

PER_LG_PGA = 3.3
STOCHASTIC_MOTIONS = 8
_KEPT_ENERGY = (1e-4, 1 - 1e-4)
_MOST_ALIKE, _MOST_OFF_USUAL = 1.2, 3.0


@dataclass(frozen=True, eq=False)
class Shaking:
    """A scenario's motions on an outcrop of the reference site's half-space, and at its surface."""

    reference: Profile
    earthquake: Earthquake
    settings: ResponseSettings
    at_base: list[Motion]
    at_reference: list[Motion]
    notes: tuple[Note, ...]

    def at(
        self, site: Profile, number: int, settings: ResponseSettings | None = None
    ) -> tuple[Motion, tuple[Note, ...]]:
        """One of them at another site's surface. A stiffer half-space carries the same energy in a smaller motion."""
        base = self.at_base[number]
        base = replace(
            base, acceleration_g=base.acceleration_g * math.sqrt(impedance(self.reference) / impedance(site))
        )
        response = soil_response(site, base, settings or self.settings)
        return response.at(), tuple(note for note in response.notes if note.code != "input_outcrop")


@dataclass(frozen=True, eq=False)
class Synthesis:
    """For each record, the motion at the site and its `increments` of intensity over the reference site."""

    shaking: Shaking
    site: Profile
    at_site: list[Motion]
    increments: Floats
    notes: tuple[Note, ...]


def impedance(profile: Profile) -> float:
    return float(profile.vs_m_s[-1] * profile.density_g_cm3[-1])


def shaking_of(
    records: Sequence[WeakRecord],
    earthquake: Earthquake,
    reference: Profile,
    settings: ResponseSettings,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Shaking:
    """`records` are from the reference site's surface. Without any, the motions are stochastic."""
    rng = np.random.default_rng(seed)
    if records:
        bases = [rescaled(_at_base(record, reference, settings), earthquake, rng) for record in records]
    elif earthquake.distance_km is None:
        raise InputError.from_code("synthesis_without_distance")
    else:
        bases = [
            stochastic_motion(earthquake, impedance(reference), rng, f"stochastic {n + 1}")
            for n in range(STOCHASTIC_MOTIONS)
        ]
    bases = [_strong_part(base) for base in bases]
    responses = []
    for number, base in enumerate(bases):
        progress(message("synthesis_reference"), number / len(bases))
        responses.append(soil_response(reference, base, settings))
    notes = [note for response in responses for note in response.notes if note.code != "input_outcrop"]
    notes = [*_notes(records, earthquake), *one_of_each(notes)]
    if records and earthquake.distance_km:
        notes += _level_notes(bases, stochastic_motion(earthquake, impedance(reference), rng, ""))
    return Shaking(
        reference,
        earthquake,
        settings,
        [replace(base, notes=(), is_vertical=False) for base in bases],
        [own.at() for own in responses],
        tuple(notes),
    )


def _at_base(record: WeakRecord, reference: Profile, settings: ResponseSettings) -> WeakRecord:
    response = soil_response(reference, record.motion, replace(settings, method="linear", input_at="surface"))
    samples = response.at(reference.tops_m[-1], outcrop=True).acceleration_g[: len(record.motion.acceleration_g)]
    return replace(record, motion=replace(record.motion, acceleration_g=samples))


def _level_notes(bases: Sequence[Motion], usual: Motion) -> Iterator[Note]:
    if unusual := [one for one in bases if abs(math.log(one.pga_g / usual.pga_g)) > math.log(_MOST_OFF_USUAL)]:
        yield warning(
            "level_unusual",
            low=min(one.pga_g for one in unusual),
            high=max(one.pga_g for one in unusual),
            usual=usual.pga_g,
            files=abridge([one.name for one in unusual]),
        )


def one_of_each(notes: Sequence[Note]) -> list[Note]:
    """Of the notes on a column under many motions, the worst of each kind; and each file's own."""
    ordered = sorted(notes, key=lambda note: float(note.values.get("strain", 0)))
    kinds = ((note.code, note.subject, note.values.get("file"), note.values.get("setting")) for note in ordered)
    return list(dict(zip(kinds, ordered, strict=True)).values())


def _strong_part(motion: Motion) -> Motion:
    energy = np.cumsum(motion.acceleration_g**2)
    start, end = np.searchsorted(energy / energy[-1], _KEPT_ENERGY) + np.array([-2, 2]) * round(1 / motion.step_s)
    return replace(motion, acceleration_g=motion.acceleration_g[max(start, 0) : end])


def increment(site: Motion, reference: Motion, per_lg: float = PER_LG_PGA) -> float:
    return per_lg * math.log10(site.pga_g / reference.pga_g)


def synthesize(
    records: Sequence[WeakRecord],
    earthquake: Earthquake,
    reference: Profile,
    site: Profile,
    settings: ResponseSettings | None = None,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Synthesis:
    """`settings` are of the way up under the strong motion; the way down, under the weak one, is linear."""
    require_within(message("synthesis_record_count"), len(records), 0, 500)
    settings = replace(settings or ResponseSettings(), input_at="outcrop")
    shaking = shaking_of(records, earthquake, reference, settings, seed, progress)
    motions, site_notes = [], list[Note]()
    for number in range(len(shaking.at_base)):
        progress(message("synthesis_site"), number / len(shaking.at_base))
        motion, motion_notes = shaking.at(site, number)
        motions.append(motion)
        site_notes += motion_notes
    notes = [*shaking.notes, *(note.about("Site") for note in one_of_each(site_notes))]
    if abs(math.log(ratio := impedance(site) / impedance(reference))) > math.log(_MOST_ALIKE):
        notes.append(warning("bases_differ", factor=ratio**-0.5))
    increments = floats([increment(*pair) for pair in zip(motions, shaking.at_reference, strict=True)])
    return Synthesis(shaking, site, motions, increments, distinct(notes))


def _notes(records: Sequence[WeakRecord], earthquake: Earthquake) -> Iterator[Note]:
    if records:
        yield assumption("records_rescaled", count=len(records), mw=earthquake.mw, stress=earthquake.stress_drop_mpa)
    else:
        yield warning("motions_stochastic", count=STOCHASTIC_MOTIONS, mw=earthquake.mw, km=earthquake.distance_km or 0)
