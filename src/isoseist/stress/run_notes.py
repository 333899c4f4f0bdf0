"""What a solved plate says about itself."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.errors import abridge
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.notes import Note
from isoseist.stress.crust import Meshed
from isoseist.stress.ground import Ground
from isoseist.stress.left_out import BUFFER_SHARE, FEWEST_SQUARES, Squares
from isoseist.stress.regime_notes import of_regimes
from isoseist.stress.study import StressStudy
from isoseist.stress.tectonic import Comparison, Observed, Tectonic

CONVENTION = Note.assumption(
    "stress_convention",
    "Compression is positive. Stresses are means over the plate's thickness, in excess of the lithostatic. Azimuths "
    "run clockwise from true north. Vertical displacement is the rise of the surface above the plate's base: elastic "
    "thickening, without bending or isostatic response.",
)
# Plates of the Earth feel a drag of a few MPa at most.
_MOST_DRAG_MPA = 5.0
_LEAST_THICKNESSES = 4


def with_names(*notes: Note) -> Iterator[Note]:
    return (note for note in notes if note.values["names"])


def of_plate(study: StressStudy, mesh: Meshed) -> Iterator[Note]:
    crust, ground = study.crust, study.crust.ground
    areas = np.array([shape.area for shape in crust.shapes])
    if (share := areas[-1] / ground.flat.area) > 0.001:
        is_gap = bool(crust.blocks) and "region" not in study.settings.get("plate", {})  # type: ignore[operator]
        kind = Note.warning if is_gap else Note.assumption
        yield kind(
            "stress_usual_rock",
            "The {share:.1%} of the plate that no block covers has E = {young:g} GPa, ν = {poisson:g} and a thickness "
            "of {thickness:g} km.",
            share=float(share),
            young=crust.rock.young_gpa,
            poisson=crust.rock.poisson,
            thickness=crust.rock.thickness_km,
        )
    names, whole = np.array([block.name for block in crust.blocks]), areas[:-1]
    own = np.array([ground.flattened(b.outline.intersection(ground.outline)).area for b in crust.blocks])
    is_absent = whole < 1e-6 * ground.flat.area
    yield from with_names(
        Note.warning(
            "stress_blocks_absent",
            "These blocks lie outside the plate, or wholly under others, and play no part: {names}.",
            names=abridge(names[is_absent].tolist()),
        ),
        Note.assumption(
            "stress_blocks_overlap",
            "Smaller blocks overlap these, and count where they do: {names}.",
            names=abridge(names[~is_absent & (whole < 0.99 * own)].tolist()),
        ),
        Note.warning(
            "stress_blocks_narrow",
            "The mesh misses the area of these blocks by more than a tenth; lower mesh_km: {names}.",
            names=abridge(names[~is_absent & (np.abs(mesh.areas_km2[:-1] - whole) > 0.1 * whole)].tolist()),
        ),
    )
    if ground.span_km < _LEAST_THICKNESSES * (
        thickness_km := areas @ [r.thickness_km for r in crust.rocks] / areas.sum()
    ):
        yield Note.warning(
            "stress_not_thin",
            "The plate is {span:.0f} km across and {thickness:.0f} km thick. A mean over the thickness, and relief "
            "that floats on its own root, hold only for a plate several times wider than it is thick.",
            span=ground.span_km,
            thickness=float(thickness_km),
        )
    angle = ground.reach_km / EARTH_RADIUS_KM
    stretch = angle / math.sin(angle) - 1
    kind = Note.warning if stretch > 0.015 else Note.assumption
    yield kind(
        "stress_flat",
        "The plate is flat and linearly elastic. Its map stretches lengths by up to {stretch:.1%}.",
        stretch=stretch,
    )
    if (free := 1 - sum(edge.length_km for edge in study.edges) / ground.flat.length) > 0.005:
        yield Note.assumption(
            "stress_edges_free",
            "{share:.0%} of the outline is free: only the lithostatic pressure acts there.",
            share=free,
        )


def of_tectonic(study: StressStudy, tectonic: Tectonic) -> Iterator[Note]:
    crust = study.crust
    if crust.relief or len({rock.elevation_m for rock in crust.rocks}) > 1:
        yield Note.assumption(
            "stress_isostasy",
            "Relief floats on an Airy root below a crust of {crust_km:g} km and {crust_kg_m3:g} kg/m³, in a mantle of "
            "{mantle_kg_m3:g} kg/m³. Ground below sea level is under water.",
            **vars(crust.isostasy),
        )
    else:
        yield Note.assumption("stress_no_relief", "There is no relief, so mountains add no push of their own.")
    is_fitted = any(edge.kind == "fitted" for edge in study.edges)
    if (drag := tectonic.balancing_drag_mpa) > 0.005:
        kind = Note.assumption if is_fitted and drag < _MOST_DRAG_MPA else Note.warning
        yield kind(
            "stress_unbalanced",
            "The loads do not balance, and no edge holds the plate against them. An even drag on its base of "
            "{drag:.2f} MPa (rms, with a twist) takes up the rest.",
            drag=drag,
        )
    yield Note.assumption(
        "stress_corners",
        "At the ends of a fixed edge, where forces jump and at the corners of blocks, stress peaks depend on the mesh.",
    )
    if study.observed and tectonic.comparison:
        yield from _of_records(study.observed, tectonic.comparison)
        used = study.observed.records.take(study.observed.records.used)
        yield from of_regimes(crust.ground, tectonic.field, used, tectonic.comparison, is_fitted)
        if is_fitted:
            yield from _of_size(study.observed, tectonic.comparison)
            yield from _of_reach(crust.ground, tectonic.comparison.squares)


def _of_reach(ground: Ground, squares: Squares) -> Iterator[Note]:
    gaps_km, _ = KDTree(squares.xy).query(ground.spread_points())
    if len(gaps_km) and (share := float(np.mean(gaps_km > squares.size_km))) > 0.1:
        yield Note.warning(
            "stress_extrapolated",
            "{share:.0%} of the plate is more than {km:g} km from any record. There its stress is extrapolated, and "
            "untested.",
            share=share,
            km=squares.size_km,
        )


def _of_size(observed: Observed, comparison: Comparison) -> Iterator[Note]:
    yield Note.warning(
        "stress_size_assumed",
        "Directions fix no magnitude. The fitted forces are scaled to an assumed SHmax − Shmin of {difference:g} MPa "
        "(rms at the records), and start from an assumed even push of {mean:.1f} MPa. The tectonic stresses, forces "
        "and displacements rest on these two numbers: read their pattern, not their size.",
        difference=observed.difference_mpa,
        mean=comparison.mean_mpa,
    )
    if comparison.rescaled_deg:
        yield Note.assumption(
            "stress_size_matters",
            "Beside relief and given loads, that size shifts the directions too. The misfit at the fitted records is "
            "{own:.1f}°; it is {less:.1f}° with a third of the size, and {more:.1f}° with three times.",
            own=comparison.plate_deg,
            less=comparison.rescaled_deg[0],
            more=comparison.rescaled_deg[1],
        )


def _of_records(observed: Observed, comparison: Comparison) -> Iterator[Note]:
    records, squares = observed.records, comparison.squares
    reasons = Counter(records.left_out.tolist())
    yield Note.assumption(
        "stress_records_used",
        "{used} of {count} directions are used, each weighted by the inverse square of its quality's error. Of the "
        "others, {lacking} lack an azimuth or a position, {poor} are of another quality, {outside} lie outside the "
        "plate and {below} below it.",
        used=int(records.used.sum()),
        count=len(records.used),
        lacking=reasons["no_azimuth"] + reasons["no_position"],
        poor=reasons["quality"],
        outside=reasons["outside"],
        below=reasons["below"],
    )
    if comparison.left_out is None:
        yield Note.warning(
            "stress_untested",
            "The records fill fewer than {least} squares of {km:g} km that can be left out, so the plate is not tested "
            "against one uniform direction. Its misfit at the fitted records flatters it.",
            least=FEWEST_SQUARES,
            km=squares.size_km,
        )
        return
    yield Note.assumption(
        "stress_squares",
        "Records are left out in {count} squares of {km:g} km, along with all others within {buffer:g} km of them.",
        count=squares.count,
        km=squares.size_km,
        buffer=BUFFER_SHARE * squares.size_km,
    )
    score = comparison.left_out.by_record
    values = {"plate": score.plate_deg, "uniform": score.uniform_deg}
    if score.winner == "uniform":
        yield Note.warning(
            "stress_uniform_wins",
            "One uniform direction predicts left-out records better than the plate does: it misses by {uniform:.1f}°, "
            "and the plate by {plate:.1f}°. The records do not support the pattern of the maps.",
            **values,
        )
    elif not score.is_clear:
        yield Note.warning(
            "stress_gain_unclear",
            "The plate misses left-out records by {plate:.1f}°, and one uniform direction by {uniform:.1f}°. So small "
            "a gain may be chance.",
            **values,
        )
