"""From a job.ini to a study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.attenuation.model import SOIL_INPUTS, Model
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, located, require_within
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum
from isoseist.geodata.atlas import default_towns
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.openquake.differences import collapse_notes, minimum_magnitude_notes, source_notes
from isoseist.hazard.openquake.ini import JobFile
from isoseist.hazard.openquake.nrml import read_source_model
from isoseist.hazard.openquake.plausible import source_warnings
from isoseist.hazard.openquake.sites import job_sites
from isoseist.hazard.openquake.source_tree import read_source_tree
from isoseist.hazard.openquake.trees import find_model, read_model_tree
from isoseist.hazard.plausible import POE, level_warnings, probability_warnings
from isoseist.hazard.study import SourceModel, Study, checked_levels, checked_poes, checked_quantiles
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch
from isoseist.sources.distributions import IncrementalRates, TruncatedGutenbergRichter
from isoseist.sources.fitting import SourceFit
from isoseist.sources.source import AreaSource, Source
from isoseist.sources.zones import Zone

_MAX_MODELS_LISTED = 30
_OPENQUAKE_MESH_KM = 5.0


def load_job(path: Path, own_models: Sequence[Model], options: TableOptions) -> Study:
    """Read a classical job.ini as a study. `own_models` are the caller's models, which the job may name."""
    job = JobFile(path)
    with job.at("calculation_mode"):
        mode = job.text("calculation_mode")
        if mode != "classical":
            raise InputError.from_code("job_mode_unsupported", mode=mode)
    for single, tree in (("gsim", "gsim_logic_tree_file"), ("source_model_file", "source_model_logic_tree_file")):
        if single in job and tree in job:
            raise InputError.from_code("job_keys_exclusive", file=path, single=single, tree=tree)
    notes = [assumption("job_conventions")]
    levels = _levels(job, notes)
    branches = _source_branches(job, notes)
    sources = list(dict.fromkeys(source for branch in branches for source in branch.sources))
    regions = list(dict.fromkeys(source.region for source in sources))
    models = _models(job, regions, partial(find_model, own=own_models, measures=levels), notes)
    calculation = _calculation(job, regions, notes)
    notes += source_notes(sources, calculation.magnitude_bin) + source_warnings(sources)
    notes += collapse_notes(sources, job.numbers_within("pointsource_distance"))
    if "minimum_magnitude" in job:
        minimum = _by_region(job, "minimum_magnitude", regions, notes)
        notes += minimum_magnitude_notes(sources, minimum, calculation.magnitude_bin)
        with job.at("minimum_magnitude"):
            branches = _above_minimum(branches, minimum, calculation.magnitude_bin)
    needs_soil = any(branch.model.needs & SOIL_INPUTS for choices in models.values() for branch in choices)
    sites, site_notes = job_sites(job, needs_soil, options)
    towns = default_towns(sites)
    if towns and towns is not sites:
        towns = towns.with_soil_of(sites)
    key = "quantiles" if "quantiles" in job else "quantile_hazard_curves"
    with job.at(key):
        quantiles = checked_quantiles(job.optional_numbers(key))
    with job.at("poes"):
        poes = checked_poes(job.optional_numbers("poes"), calculation.time_span_years)
    if "poes" in job and all(poe in POE for poe in poes):
        notes += probability_warnings("poes", poes, calculation.time_span_years)
    if job.number("number_of_logic_tree_samples", default=0) > 0:
        notes.append(assumption("job_enumerated"))
    title = job.text("description") if "description" in job else ""
    notes += [*site_notes, *job.check_unread_keys()]
    with located(path):
        return Study(
            tree=LogicTree(branches, models),
            sites=sites,
            towns=towns,
            quantiles=quantiles,
            levels=levels,
            poes=poes,
            calculation=calculation,
            title=title,
            source_models=[
                SourceModel(name=branch.name, weight=branch.weight, fits=_given_fits(branch.sources))
                for branch in branches[:_MAX_MODELS_LISTED]
            ],
            notes=notes,
            inputs={file: checksum(file) for file in job.files},
            settings=job.values,
        )


def _levels(job: JobFile, notes: list[Note]) -> dict[Measure, Floats]:
    key = "intensity_measure_types_and_levels"
    parsed = job.literal(key)
    with job.at(key):
        if not isinstance(parsed, dict) or not parsed:
            raise InputError.from_code("job_levels_not_dictionary")
        levels = {}
        for name, values in parsed.items():
            measure = INTENSITY if name == "MMI" else Measure.named(str(name))
            if measure in levels:
                raise InputError.from_code("job_measure_given_twice", name=measure.name)
            try:
                levels[measure] = checked_levels(measure, floats(values).ravel())
            except (TypeError, ValueError) as error:
                raise InputError.from_code("job_levels_not_rising", name=name) from error
            notes += level_warnings(f"{key} ({name})", measure, levels[measure])
        return levels


def _source_branches(job: JobFile, notes: list[Note]) -> list[SourceBranch]:
    key = "complex_fault_mesh_spacing" if "complex_fault_mesh_spacing" in job else "rupture_mesh_spacing"
    cell_km = job.number(key, default=_OPENQUAKE_MESH_KM)
    with job.at(key):
        require_within(key, cell_km, 0, 100)
    if "source_model_file" in job:
        entries = read_source_model(job.file("source_model_file"), cell_km)
        branches = [SourceBranch("b1", 1.0, [source for entry in entries for source in entry.sources])]
    else:
        branches = read_source_tree(job.file("source_model_logic_tree_file"), cell_km, job.files, notes)
    if not any(branch.sources for branch in branches):
        raise InputError.from_code("job_without_sources", file=job.files[-1])
    return branches


def _models(
    job: JobFile, regions: list[str], choose: Callable[[str], Model], notes: list[Note]
) -> dict[str, list[ModelBranch]]:
    if "gsim" in job:
        with job.at("gsim"):
            return {region: [ModelBranch(choose(job.text("gsim")), 1.0)] for region in regions}
    return read_model_tree(job.file("gsim_logic_tree_file"), regions, choose, notes)


def _by_region(job: JobFile, key: str, regions: list[str], notes: list[Note]) -> dict[str, float]:
    parsed = job.literal(key)
    table = parsed if isinstance(parsed, dict) else {"default": parsed}
    default = table.get("default")
    if default is None and key == "minimum_magnitude":
        # As in OpenQuake, a region that is not named takes the lowest of the others.
        default = min(job.numbers_within(key), default=None)
    values: dict[str, Any] = {region: table.get(region, default) for region in regions}
    unknown = [f"'{name}'" for name in table if name not in (*regions, "default")]
    unnamed = [f"'{region}'" for region in regions if region not in table]
    if unknown and unnamed:
        notes.append(warning("job_region_unknown", setting=key, unknown=abridge(unknown), regions=abridge(unnamed)))
    with job.at(key):
        for region, value in values.items():
            if value is None:
                raise InputError.from_code("job_region_without_value", region=region)
            if not isinstance(value, int | float):
                raise InputError.from_code("job_region_value_not_number", key=key)
    return values


def _calculation(job: JobFile, regions: list[str], notes: list[Note]) -> Calculation:
    given: dict[str, dict[str, Any]] = {
        "investigation_time": {"time_span_years": job.number("investigation_time")},
        "truncation_level": {"truncation_sigma": job.number("truncation_level")},
        "maximum_distance": {"max_distance_km": _by_region(job, "maximum_distance", regions, notes)},
        "width_of_mfd_bin": {"magnitude_bin": job.number("width_of_mfd_bin", default=0.1)},
    }
    calculation = Calculation(route=None, average_rates=job.flag("use_rates"))
    # One at a time, so that an error names its key.
    for key, setting in given.items():
        with job.at(key):
            calculation = replace(calculation, **setting)
    return calculation


def _above_minimum(branches: list[SourceBranch], minimum: dict[str, float], width: float) -> list[SourceBranch]:
    """Drop the bins whose magnitude is below their region's minimum."""

    def cut(source: Source) -> Source:
        binned = source.distribution.binned(width)
        kept = floats(binned.magnitudes) >= minimum[source.region] - 1e-9
        if kept.all():
            return source
        magnitudes, rates = (tuple(np.compress(kept, values)) for values in (binned.magnitudes, binned.bin_rates))
        return replace(source, distribution=IncrementalRates(magnitudes, rates))

    cuts = {source: cut(source) for source in dict.fromkeys(s for branch in branches for s in branch.sources)}
    if not any(source.distribution.binned(width).magnitudes for source in cuts.values()):
        raise InputError.from_code("job_minimum_above_all")
    return [replace(branch, sources=[cuts[source] for source in branch.sources]) for branch in branches]


def _given_fits(sources: Sequence[Source]) -> list[SourceFit]:
    return [
        SourceFit(source.name, source.distribution, "given", "given", "given", zone=Zone(source.name, source.outline))
        for source in sources
        if isinstance(source, AreaSource) and isinstance(source.distribution, TruncatedGutenbergRichter)
    ]
