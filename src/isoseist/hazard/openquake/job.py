"""From a job.ini to a study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.measure import INTENSITY, Measure
from isoseist.core.notes import Note
from isoseist.files.atlas import default_towns
from isoseist.files.text import checksum
from isoseist.hazard.calculation import Calculation
from isoseist.hazard.openquake.ini import JobFile
from isoseist.hazard.openquake.nrml import read_source_model
from isoseist.hazard.openquake.sites import job_sites
from isoseist.hazard.openquake.trees import SourceFiles, model_called, read_model_tree, read_source_tree
from isoseist.hazard.study import Study, checked_levels, checked_poes
from isoseist.hazard.tree import LogicTree, ModelBranch, SourceBranch
from isoseist.sources.distributions import IncrementalRates, TruncatedGutenbergRichter
from isoseist.sources.fitting import SourceFit
from isoseist.sources.source import AreaSource, Source


def load_job(path: Path) -> Study:
    job = JobFile(path)
    with job.at("calculation_mode"):
        if (mode := job.text("calculation_mode")) != "classical":
            raise InputError(f"the calculation mode {mode} is not supported", "Supported: classical.")
    notes = [
        Note.assumption(
            "job_conventions",
            "As in OpenQuake, the sources' magnitudes go to the models unconverted, and its MMI is taken as intensity.",
        )
    ]
    levels = _levels(job)
    branches = _source_branches(job, notes)
    regions = list(dict.fromkeys(source.region for branch in branches for source in branch.sources))
    models = _models(job, regions, notes)
    calculation = _calculation(job, regions)
    branches = _above_minimum(job, branches, regions, calculation.magnitude_bin)
    sites, site_notes = job_sites(job)
    with job.at("poes"):
        poes = checked_poes(job.numbers("poes") if "poes" in job else (), calculation.time_span_years)
    if "number_of_logic_tree_samples" in job and job.number("number_of_logic_tree_samples") > 0:
        notes.append(Note.assumption("job_enumerated", "Every branch of the logic tree is computed; none is sampled."))
    title = job.text("description") if "description" in job else ""
    notes += [*site_notes, *_rounding_notes(branches, calculation.magnitude_bin), *job.account_for_the_rest()]
    with located(path):
        return Study(
            tree=LogicTree(branches, models),
            sites=sites,
            towns=default_towns(sites),
            levels=levels,
            poes=poes,
            calculation=calculation,
            title=title,
            fits={branch.name: _given_fits(branch.sources) for branch in branches},
            notes=notes,
            inputs={file: checksum(file) for file in job.files},
            settings=job.values,
        )


def _levels(job: JobFile) -> dict[Measure, Floats]:
    key = "intensity_measure_types_and_levels"
    written = job.literal(key)
    with job.at(key):
        if not isinstance(written, dict) or not written:
            raise InputError("this is no dictionary of levels", 'Write it as {"MMI": [5, 6, 7]}.')
        for name in written.keys() - {"MMI"}:
            raise InputError(f"the measure {name} is not supported", "Supported: MMI.")
        try:
            return {INTENSITY: checked_levels(INTENSITY, floats(written["MMI"]).ravel())}
        except (TypeError, ValueError) as error:
            raise InputError("the levels are not a rising list of numbers", "Write them as [5, 6, 7].") from error


def _source_branches(job: JobFile, notes: list[Note]) -> list[SourceBranch]:
    if "source_model_logic_tree_file" not in job and "source_model_file" in job:
        listed = [SourceFiles("b1", 1.0, (job.file("source_model_file"),))]
    else:
        listed = read_source_tree(job.file("source_model_logic_tree_file"), notes)
    read = {path: read_source_model(path) for path in dict.fromkeys(path for entry in listed for path in entry.paths)}
    job.files += read
    if any(model.has_finite_ruptures for model in read.values()):
        notes.append(
            Note.assumption(
                "job_cut_off",
                "maximum_distance is measured to the epicentre. OpenQuake measures it to the rupture, and so counts "
                "somewhat more distant large earthquakes.",
            )
        )
    branches = [
        SourceBranch(entry.name, entry.weight, [source for path in entry.paths for source in read[path].sources])
        for entry in listed
    ]
    if not any(branch.sources for branch in branches):
        raise InputError("the source model has no sources", "Add some.", file=listed[0].paths[0])
    return branches


def _models(job: JobFile, regions: list[str], notes: list[Note]) -> dict[str, list[ModelBranch]]:
    if "gsim_logic_tree_file" not in job and "gsim" in job:
        with job.at("gsim"):
            return {region: [ModelBranch(model_called(job.text("gsim")), 1.0)] for region in regions}
    return read_model_tree(job.file("gsim_logic_tree_file"), regions, notes)


def _by_region(job: JobFile, key: str, regions: list[str]) -> dict[str, float]:
    written = job.literal(key)
    table = written if isinstance(written, dict) else {"default": written}
    values: dict[str, Any] = {region: table.get(region, table.get("default")) for region in regions}
    with job.at(key):
        for region, value in values.items():
            if value is None:
                raise InputError(f"no value is given for the region '{region}'", "Add one, or a default.")
            if not isinstance(value, int | float):
                raise InputError(f"a {key} that is not one number a region is not supported", "Give one number.")
    return values


def _calculation(job: JobFile, regions: list[str]) -> Calculation:
    with located(job.path):
        return Calculation(
            time_span_years=job.number("investigation_time"),
            truncation_sigma=job.number("truncation_level"),
            max_distance_km=_by_region(job, "maximum_distance", regions),
            route=None,
            magnitude_bin=job.number("width_of_mfd_bin") if "width_of_mfd_bin" in job else 0.1,
        )


def _above_minimum(job: JobFile, branches: list[SourceBranch], regions: list[str], width: float) -> list[SourceBranch]:
    if "minimum_magnitude" not in job:
        return branches
    minimum = _by_region(job, "minimum_magnitude", regions)

    def cut(source: Source) -> Source:
        binned = source.distribution.binned(width)
        kept = floats(binned.magnitudes) >= minimum[source.region] - 1e-9
        magnitudes, rates = (tuple(np.compress(kept, values)) for values in (binned.magnitudes, binned.bin_rates))
        return replace(source, distribution=IncrementalRates(magnitudes, rates))

    cuts = {source: cut(source) for source in dict.fromkeys(s for branch in branches for s in branch.sources)}
    return [replace(branch, sources=[cuts[source] for source in branch.sources]) for branch in branches]


def _rounding_notes(branches: list[SourceBranch], width: float) -> list[Note]:
    off_edge = {
        source.name: None
        for branch in branches
        for source in branch.sources
        if isinstance(law := source.distribution, TruncatedGutenbergRichter)
        and any(abs(limit / width - round(limit / width)) > 1e-6 for limit in (law.mmin, law.mmax))
    }
    if not off_edge:
        return []
    return [
        Note.assumption(
            "job_limits_kept",
            "minMag and maxMag are kept as written, where OpenQuake would round them to its bins, in: {sources}.",
            sources=abridge(list(off_edge)),
        )
    ]


def _given_fits(sources: Sequence[Source]) -> list[SourceFit]:
    return [
        SourceFit(source.name, source.distribution, "given", "given", "given", outline=source.outline)
        for source in sources
        if isinstance(source, AreaSource) and isinstance(source.distribution, TruncatedGutenbergRichter)
    ]
