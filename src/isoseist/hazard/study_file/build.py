"""From a study file to a study. The cheap checks come first, so that a mistake is reported at once."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, choose_from
from isoseist.core.grid import Grid
from isoseist.core.intensity import Rounding
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.core.poisson import poe_in
from isoseist.core.sites import Sites
from isoseist.core.weights import normalised
from isoseist.files.atlas import default_towns
from isoseist.files.site_tables import read_sites
from isoseist.files.text import checksum
from isoseist.files.vectors import files_of
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.study import Progress, Study, checked_levels, checked_poes, default_levels
from isoseist.hazard.study_file.catalog import Populations, read_populations
from isoseist.hazard.study_file.equations import equation_branches, with_defaults
from isoseist.hazard.study_file.parse import Origin, parse_study
from isoseist.hazard.study_file.schema import CatalogSection, HazardSection, StudyFile, ZoneSources
from isoseist.hazard.study_file.sources import SourceInputs, build_model, depth_branches, read_source_zones
from isoseist.hazard.tree import LogicTree, ModelBranch, check_branch_count
from isoseist.sources.cells import default_cell_km
from isoseist.sources.fitting import FitRules
from isoseist.sources.source import CRUST, DEEP, Depths


def build_study(path: Path, progress: Progress) -> Study:
    progress("Reading the study", 0)
    origin, file = Origin(path), parse_study(path)
    file = file.model_copy(update={"equations": with_defaults(file.equations)})
    with origin.at("hazard"):
        calculation = _calculation(file)
        poes, levels = _poes(file.hazard), _levels(file.hazard)
    models, notes = equation_branches(file.equations, origin)
    names = _model_names(file)
    with origin.at("sources"):
        weights, remarks = normalised(names, [section.weight for section in file.sources])
        check_branch_count(len(file.sources) * len(file.depths.km))
    notes += remarks
    deep_km = (file.catalog or CatalogSection(file="")).deep_km
    depths, deepest_km = _depths(file, models, deep_km, origin, notes)
    rules = _rules(file, origin)
    catalog_path = origin.file("catalog.file", file.catalog.file) if file.catalog else None
    paths = [
        origin.file(f"sources[{number}].file", section.file) if isinstance(section, ZoneSources) else None
        for number, section in enumerate(file.sources, start=1)
    ]
    sites, towns = _places(file, origin, notes)
    zones = [
        read_source_zones(section, path) if isinstance(section, ZoneSources) and path else ([], [])
        for section, path in zip(file.sources, paths, strict=True)
    ]

    populations = Populations({}, [])
    if file.catalog and catalog_path:
        progress("Reading and declustering the catalogue", 0)
        populations = read_populations(
            file.catalog,
            catalog_path,
            file.magnitudes,
            origin,
            deepest_km=deepest_km,
            sites=sites,
            reach_km=file.hazard.max_distance_km,
        )
    notes = populations.notes + notes
    cell_km = calculation.cell_km or default_cell_km(min(depths.km))
    inputs = SourceInputs(populations.by_region, rules, depths, deep_km, deepest_km, cell_km)
    branches, fits = [], {}
    for index, section in enumerate(file.sources):
        progress("Fitting the sources", index / len(file.sources))
        with origin.at(f"sources[{index + 1}]"):
            built = build_model(section, zones[index][0], paths[index], inputs)
        branches += depth_branches(names[index], weights[index], built, depths)
        fits[names[index]] = built.fits
        notes += zones[index][1] + built.notes
    crust = populations.by_region.get(CRUST)
    return Study(
        tree=LogicTree(branches, models),
        sites=sites,
        towns=towns,
        levels=levels,
        poes=poes,
        calculation=calculation,
        rounding=Rounding(file.hazard.rounding),
        title=file.title,
        remark=file.remark,
        translations={str(language): words for language, words in file.translations.items()},
        fits=fits,
        mainshocks=crust.mainshocks if crust else None,
        notes=notes,
        inputs={part: checksum(part) for path in origin.files for part in files_of(path)},
        settings=file.model_dump(exclude_none=True),
    )


def _calculation(file: StudyFile) -> Calculation:
    hazard = file.hazard
    return Calculation(
        time_span_years=hazard.time_span_years,
        truncation_sigma=hazard.truncation_sigma,
        max_distance_km={CRUST: hazard.max_distance_km, DEEP: hazard.deep_max_distance_km},
        route=Route(file.magnitudes.route),
        magnitude_bin=hazard.magnitude_bin,
        cell_km=hazard.cell_km,
    )


def _poes(hazard: HazardSection) -> tuple[float, ...]:
    if hazard.poes and hazard.return_periods_years:
        raise InputError("both poes and return_periods_years are given", "Keep one of the two.")
    poes = hazard.poes or [poe_in(hazard.time_span_years, years) for years in hazard.return_periods_years or ()]
    # Russian codes state the probability of not exceeding, which would give a map of nearly nothing.
    if hazard.poes and min(poes) >= 0.9:
        raise InputError(
            f"poes are probabilities of exceedance, from 0 to 1, and {poes[0]:g} is implausible",
            "For 10 % in the time span, or P = 0.90 of not exceeding, write 0.1. "
            "If a frequent level is meant, give return_periods_years.",
        )
    return checked_poes(poes, hazard.time_span_years)


def _levels(hazard: HazardSection) -> dict[Measure, Floats]:
    for name in hazard.levels.keys() - {INTENSITY.name}:
        raise InputError(f"levels are given for '{name}', which is not computed", choose_from(name, [INTENSITY.name]))
    return {INTENSITY: checked_levels(INTENSITY, hazard.levels.get(INTENSITY.name, default_levels(INTENSITY)))}


def _model_names(file: StudyFile) -> list[str]:
    written = [section.name for section in file.sources]
    return [name if written.count(name) == 1 else f"{name} {number}" for number, name in enumerate(written, start=1)]


def _depths(
    file: StudyFile,
    models: Mapping[str, Sequence[ModelBranch]],
    deep_km: float,
    origin: Origin,
    notes: list[Note],
) -> tuple[Depths, float]:
    """The depths of crustal sources, and the depth below which no equation holds."""
    limits = {region: min(branch.model.validity.depth_km[1] for branch in some) for region, some in models.items()}
    with origin.at("catalog.deep_km"):
        if file.catalog and deep_km > limits[CRUST]:
            raise InputError(
                f"events down to {deep_km:g} km would go to equations that hold to {limits[CRUST]:g} km",
                'Lower deep_km. Deeper events need an equation with region = "deep".',
            )
    with origin.at("depths"):
        depths = Depths(tuple(file.depths.km), tuple(file.depths.weights))
        if max(depths.km) > limits[CRUST]:
            raise InputError(
                f"the equations hold to a depth of {limits[CRUST]:g} km, not {max(depths.km):g} km",
                "Give crustal depths here.",
            )
    notes += normalised([f"{depth:g} km" for depth in depths.km], file.depths.weights)[1]
    notes.append(
        Note.assumption(
            "depth_branches",
            "Crustal sources lie at depths of {depths} km, as branches of the logic tree, unless a zone has its own. "
            "Earthquakes count from {scale} {mmin:g}.",
            depths=", ".join(f"{km:g} ({weight:.3g})" for km, weight in zip(depths.km, depths.weights, strict=True)),
            scale=file.magnitudes.scale,
            mmin=file.magnitudes.mmin,
        )
    )
    return depths, max(limits.get(DEEP, 0.0), deep_km)


def _rules(file: StudyFile, origin: Origin) -> FitRules:
    given = file.magnitudes
    with origin.at("magnitudes"):
        if given.mmax_floor <= given.mmin:
            raise InputError(
                f"mmax_floor ({given.mmax_floor:g}) is not above mmin ({given.mmin:g})", "Raise mmax_floor."
            )
    return FitRules(Scale(given.scale), given.mmin, given.mmax_margin, given.mmax_floor, given.fewest_events)


def _places(file: StudyFile, origin: Origin, notes: list[Note]) -> tuple[Sites, Sites | None]:
    towns = None
    if file.towns:
        with origin.at("towns"):
            lon, lat, names = zip(*((town.lon, town.lat, town.name) for town in file.towns), strict=True)
            towns = Sites(floats(lon), floats(lat), names)
    if file.grid and file.sites:
        raise InputError("both [grid] and [sites] are given", "Keep one; named places go in towns.", file=origin.path)
    if file.grid:
        with origin.at("grid"):
            sites = Sites.on_grid(Grid.covering(**file.grid.model_dump()))
    elif file.sites:
        path = origin.file("sites.file", file.sites.file)
        sites, remarks = read_sites(
            path, columns=file.sites.columns, sheet=file.sites.sheet, encoding=file.sites.encoding
        )
        notes += remarks
    elif towns:
        sites = towns
    else:
        raise InputError("the study names no places", "Add a [grid], a [sites] file or towns.", file=origin.path)
    return sites, default_towns(sites) if file.towns is None else towns
