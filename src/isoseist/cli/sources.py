"""`isoseist sources`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Writing
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import StudyTables
from isoseist.core.messages import message

app = typer.Typer(help="Source models: zones, faults and smoothed seismicity.", no_args_is_help=True)


@app.command(epilog="Example: isoseist sources build my-study/study.toml --out model")
@grouped
def build(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study (.toml).")],
    writing: Writing,
    tables: StudyTables,
) -> None:
    """Write a study's parameterised sources as a GeoPackage and as NRML, with a moment budget."""
    from isoseist.hazard import operations

    settings = operations.StudySettings(study, tables.options())
    with progress_display(writing.quiet) as progress:
        outcome = operations.build_sources(settings, writing.destination, progress)
    done = message("sources_build_done", count=len(outcome.study.source_models))
    print_outcome(done, outcome.notes, writing.out, writing.report, writing.quiet)
