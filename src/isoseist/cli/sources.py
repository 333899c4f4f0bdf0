"""`isoseist sources`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import StudyTables, Writing
from isoseist.cli.progress import print_outcome, progress_display

app = typer.Typer(help="Source models: zones, faults and smoothed seismicity.", no_args_is_help=True)


@app.command(epilog="Example: isoseist sources build my-study/study.toml --out model")
@grouped
def build(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study (.toml).")],
    writing: Writing,
    tables: StudyTables,
) -> None:
    """Write a study's parameterised sources as a GeoPackage and as NRML, with a moment budget."""
    from isoseist.core import InputError
    from isoseist.hazard import load_study
    from isoseist.report import write_sources

    writing.check()
    if study.is_file() and study.suffix.lower() != ".toml":
        remedy = "Give a study (.toml); it names the zones, the faults and the catalogue."
        raise InputError("sources are built from a study file, and this is none", remedy, file=study)
    with progress_display(writing.quiet) as progress:
        loaded = load_study(study, progress=progress, **tables.options)
        notes = write_sources(loaded, progress=progress, **writing.options)
    done = f"Built {len(loaded.source_models)} source models."
    print_outcome(done, notes, writing.out, writing.report, writing.quiet)
