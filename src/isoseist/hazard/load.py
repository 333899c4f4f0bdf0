"""Reading a study of either kind."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from isoseist.attenuation.model import Model
from isoseist.core.errors import InputError
from isoseist.core.progress import Progress, no_progress
from isoseist.files.text import require_file
from isoseist.hazard.study import Study


def load_study(path: str | PathLike[str], *, models: Sequence[Model] = (), progress: Progress = no_progress) -> Study:
    """Read a study (.toml) or an OpenQuake job (.ini) with all the files that it names, and fit its sources.

    `models` are your own, which the study or the job then names like built-in ones.
    """
    path = Path(path)
    require_file(path)
    if path.suffix.lower() == ".ini":
        from isoseist.hazard.openquake.job import load_job

        progress("Reading the job", 0)
        return load_job(path, models)
    if path.suffix.lower() == ".toml":
        from isoseist.hazard.study_file.build import build_study

        return build_study(path, models, progress)
    raise InputError("this is not a study", "Give a study (.toml) or an OpenQuake job (.ini).", file=path)
