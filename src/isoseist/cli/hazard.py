"""`isoseist hazard`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.options import Lang, Language, Out, Overwrite, Quiet, Report, Threads
from isoseist.cli.progress import progress_display

app = typer.Typer(help="Probabilistic hazard: curves and zoning maps.", no_args_is_help=True)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study (.toml) or an OpenQuake job (.ini).")]


@app.command(epilog="Example: isoseist hazard run my-study/study.toml --out results --lang ru")
def run(
    study: StudyPath,
    out: Out,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Compute hazard curves and zoning maps, and write them with a report."""
    from isoseist.files.folder import check_destination
    from isoseist.hazard import load_study, run_study
    from isoseist.report import write_hazard

    check_destination(out, overwrite)
    with progress_display(quiet) as progress:
        result = run_study(load_study(study, progress=progress), threads=threads, progress=progress)
        write_hazard(result, out, language=lang.value, report=report, overwrite=overwrite, progress=progress)
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if not quiet:
        print(f"Computed {len(result.study.sites)} sites. Open {out / ('report.html' if report else 'summary.json')}")
