"""Reading a study from a study file or an OpenQuake job."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from isoseist.attenuation.model import Model
from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.files.text import require_file
from isoseist.hazard.study import Study


def load_study(
    path: str | PathLike[str],
    *,
    models: Sequence[Model] = (),
    progress: Progress = no_progress,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Study:
    """Read a study or an OpenQuake job with all the files that it names, and fit its sources.

    Parameters
    ----------
    path : str or path-like
        A study (.toml) or an OpenQuake job (.ini).
    models : sequence of Model, optional
        Your own models, which the study or the job then names like built-in ones.
    progress : callable, optional
        Called with the name of each stage and the share of it that is done.
    encoding : str, optional
        The encoding of each of a study's tables that has no key `encoding`: the catalogue, the sites and the models.
    sheet : str, optional
        The sheet of the catalogue, or of the sites if there is no catalogue, unless the study names one.
    columns : mapping of str to str, optional
        Headers by field, for the same table, where the study names none. Soil fields always apply to the sites.
        In a job, `encoding`, `sheet` and `columns` apply to the table of sites and the site model.

    Returns
    -------
    Study
        The study, ready for `run_study`.
    """
    from isoseist.files.tables.options import TableOptions

    path = Path(path)
    require_file(path)
    options = TableOptions(dict(columns or {}), sheet, encoding)
    if path.suffix.lower() == ".ini":
        from isoseist.hazard.openquake.job import load_job

        progress(message("hazard_reading_job"), 0)
        return load_job(path, models, options)
    if path.suffix.lower() == ".toml":
        from isoseist.hazard.study_file.build import build_study

        return build_study(path, models, progress, options)
    raise InputError.from_code("hazard_not_a_study", file=path)
