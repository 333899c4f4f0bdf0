"""`isoseist sources`."""

import typer

from isoseist.cli.options import Lang, Language, Out, Overwrite, Quiet, Report, StudyPath
from isoseist.cli.progress import print_outcome, progress_display

app = typer.Typer(help="Source models: zones, faults and smoothed seismicity.", no_args_is_help=True)


@app.command(epilog="Example: isoseist sources build my-study/study.toml --out model")
def build(
    study: StudyPath,
    out: Out,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Write a study's parameterised sources as a GeoPackage and as NRML, with a moment budget."""
    from isoseist.files.folder import check_destination
    from isoseist.hazard import load_study
    from isoseist.report import write_sources

    check_destination(out, overwrite)
    with progress_display(quiet) as progress:
        loaded = load_study(study, progress=progress)
        notes = write_sources(loaded, out, language=lang.value, report=report, overwrite=overwrite, progress=progress)
    print_outcome(f"Built {len(loaded.source_models)} source models.", notes, out, report, quiet)
