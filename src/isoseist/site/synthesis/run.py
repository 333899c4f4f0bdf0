"""Deconvolve motions through the reference site's profile, propagate them up another, and compare the intensities."""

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
from isoseist.site.synthesis.scaling import Earthquake, WeakRecord, rescale_record, stochastic_motion

PER_LG_PGA = 3.3
STOCHASTIC_MOTIONS = 8
_KEPT_ENERGY = (1e-4, 1 - 1e-4)
_MAX_ALIKE, _MAX_OFF_USUAL = 1.2, 3.0


@dataclass(frozen=True, eq=False)
class Shaking:
    """A scenario's motions at the reference site.

    Attributes
    ----------
    reference : Profile
        The reference site's profile.
    earthquake : Earthquake
        The scenario earthquake.
    settings : ResponseSettings
        How the motions are propagated upwards.
    at_base : list of Motion
        The motions on an outcrop of the reference site's half-space.
    at_reference : list of Motion
        The same motions at its surface.
    notes : tuple of Note
        The warnings and assumptions.
    """

    reference: Profile
    earthquake: Earthquake
    settings: ResponseSettings
    at_base: list[Motion]
    at_reference: list[Motion]
    notes: tuple[Note, ...]

    def at(
        self, site: Profile, number: int, settings: ResponseSettings | None = None
    ) -> tuple[Motion, tuple[Note, ...]]:
        """Give one of the motions at another site's surface, with the notes of that site's response.

        A stiffer half-space carries the same energy flux in a smaller motion.
        """
        base = self.at_base[number]
        base = replace(
            base, acceleration_g=base.acceleration_g * math.sqrt(impedance(self.reference) / impedance(site))
        )
        response = soil_response(site, base, settings or self.settings)
        return response.at(), tuple(note for note in response.notes if note.code != "input_outcrop")


@dataclass(frozen=True, eq=False)
class Synthesis:
    """The motions of a scenario at a site, and the site's intensity increments.

    Attributes
    ----------
    shaking : Shaking
        The motions at the reference site.
    site : Profile
        The site's profile.
    at_site : list of Motion
        The motion at the site's surface, for each record.
    increments : ndarray
        The intensity increment over the reference site for each record, in degrees of MSK-64.
    notes : tuple of Note
        The warnings and assumptions.
    """

    shaking: Shaking
    site: Profile
    at_site: list[Motion]
    increments: Floats
    notes: tuple[Note, ...]


def impedance(profile: Profile) -> float:
    return float(profile.vs_m_s[-1] * profile.density_g_cm3[-1])


def reference_shaking(
    records: Sequence[WeakRecord],
    earthquake: Earthquake,
    reference: Profile,
    settings: ResponseSettings,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Shaking:
    """Compute a scenario's motions from records at the reference site's surface, or else stochastically."""
    rng = np.random.default_rng(seed)
    if records:
        bases = [rescale_record(_at_base(record, reference, settings), earthquake, rng) for record in records]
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
    notes = [*_notes(records, earthquake), *worst_of_each_kind(notes)]
    if records and earthquake.distance_km:
        notes += _level_notes(bases, stochastic_motion(earthquake, impedance(reference), rng, ""))
    return Shaking(
        reference,
        earthquake,
        settings,
        [replace(base, notes=(), is_vertical=False) for base in bases],
        [response.at() for response in responses],
        tuple(notes),
    )


def _at_base(record: WeakRecord, reference: Profile, settings: ResponseSettings) -> WeakRecord:
    response = soil_response(reference, record.motion, replace(settings, method="linear", input_at="surface"))
    samples = response.at(reference.tops_m[-1], outcrop=True).acceleration_g[: len(record.motion.acceleration_g)]
    return replace(record, motion=replace(record.motion, acceleration_g=samples))


def _level_notes(bases: Sequence[Motion], generic: Motion) -> Iterator[Note]:
    if unusual := [
        motion for motion in bases if abs(math.log(motion.pga_g / generic.pga_g)) > math.log(_MAX_OFF_USUAL)
    ]:
        yield warning(
            "level_unusual",
            low=min(motion.pga_g for motion in unusual),
            high=max(motion.pga_g for motion in unusual),
            usual=generic.pga_g,
            files=abridge([motion.name for motion in unusual]),
        )


def worst_of_each_kind(notes: Sequence[Note]) -> list[Note]:
    """Of the notes on a column under many motions, keep the worst of each kind, and each file's own."""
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
    """Rescale weak records to a strong earthquake, and compute its motion at another site.

    Each record is deconvolved linearly to the half-space of the reference site, scaled by the ratio of two ω² source
    spectra, and propagated up both profiles. The intensity increment is 3.3 lg of the ratio of their PGA.

    Parameters
    ----------
    records : sequence of WeakRecord
        Up to 500 horizontal records from the reference site's surface. Without any, stochastic motions are used.
    earthquake : Earthquake
        The strong earthquake.
    reference : Profile
        The profile of the site where the records were made.
    site : Profile
        The profile of the site whose motion is wanted.
    settings : ResponseSettings, optional
        How the strong motion is propagated upwards.
    seed : int
        The seed of the random phases.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Synthesis
        The motions at both sites, and the increments.

    References
    ----------
    Boore (1983), for the stochastic motions; Yenier and Atkinson (2015), for the saturation of distance.
    """
    require_within(message("synthesis_record_count"), len(records), 0, 500)
    settings = replace(settings or ResponseSettings(), input_at="outcrop")
    shaking = reference_shaking(records, earthquake, reference, settings, seed, progress)
    motions, site_notes = [], list[Note]()
    for number in range(len(shaking.at_base)):
        progress(message("synthesis_site"), number / len(shaking.at_base))
        motion, motion_notes = shaking.at(site, number)
        motions.append(motion)
        site_notes += motion_notes
    notes = [*shaking.notes, *(note.about("Site") for note in worst_of_each_kind(site_notes))]
    if abs(math.log(ratio := impedance(site) / impedance(reference))) > math.log(_MAX_ALIKE):
        notes.append(warning("bases_differ", factor=ratio**-0.5))
    increments = floats([increment(*pair) for pair in zip(motions, shaking.at_reference, strict=True)])
    return Synthesis(shaking, site, motions, increments, distinct(notes))


def _notes(records: Sequence[WeakRecord], earthquake: Earthquake) -> Iterator[Note]:
    if records:
        yield assumption("records_rescaled", count=len(records), mw=earthquake.mw, stress=earthquake.stress_drop_mpa)
    else:
        yield warning("motions_stochastic", count=STOCHASTIC_MOTIONS, mw=earthquake.mw, km=earthquake.distance_km or 0)
