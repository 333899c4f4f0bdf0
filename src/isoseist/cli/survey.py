"""`isoseist survey`."""

from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Threads, Writing
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables
from isoseist.core.messages import joined, message
from isoseist.core.spelling import renamed_settings

app = typer.Typer(no_args_is_help=True, help="Resistivity and refraction lines, and weak intervals along a dam.")

Regularization = Annotated[
    float, typer.Option(help="Weight of smoothness; lower it for a closer fit and a rougher section.")
]
Robust = Annotated[bool, typer.Option("--robust", help="Give outliers less weight.")]
Invert = Annotated[bool, typer.Option(help="--no-invert leaves out the section, and needs no pyGIMLi.")]


@app.command(epilog="Example: isoseist survey resistivity crest.dat --out crest")
@grouped
def resistivity(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A Res2DInv file, a unified (BERT) file, or a table.")],
    writing: Writing,
    tables: Tables,
    topography: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Distances along the ground and elevations, for a file without them."),
    ] = None,
    error_pct: Annotated[
        float | None, typer.Option(help="Error of every reading, in %; by default the file's own, or else 3.")
    ] = None,
    regularization: Regularization = 20.0,
    robust: Robust = False,
    invert: Invert = True,
    threads: Threads = None,
) -> None:
    """Invert a line for resistivity and chargeability, with its pseudo-section, misfit and coverage."""
    from isoseist.survey import ResistivitySettings
    from isoseist.survey.operations import ResistivityRequest, make_settings, process_resistivity

    settings = make_settings(
        ResistivitySettings, error_pct=error_pct, regularization=regularization, robust=robust, invert=invert
    )
    request = ResistivityRequest(
        file=file, topography=topography, settings=settings, tables=tables.options("apparent=Rho"), threads=threads
    )
    with progress_display(writing.quiet) as progress:
        result = process_resistivity(request, writing.destination, progress)
    readings = result.readings
    sentences = [message("resistivity_outcome", count=len(readings.rows), electrodes=len(readings.line.x_m))]
    if result.section:
        sentences.append(message("resistivity_outcome_fit", chi2=result.section.chi2, rms=result.rms_pct))
    print_outcome(joined(sentences, " "), result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist survey refraction picks.csv --wave s --out velocities")
@grouped
@renamed_settings(density_g_cm3="density")
def refraction(
    file: Annotated[
        Path, typer.Argument(metavar="PICKS", help="An .sgt file, or a table of shot_x, receiver_x, time.")
    ],
    writing: Writing,
    tables: Tables,
    wave: Annotated[str | None, typer.Option(metavar="p|s", help="The wave that was picked.")] = None,
    vp_vs: Annotated[
        list[float] | None, typer.Option(help="Vp/Vs, which turns Vp into Vs. Give it once, or for each layer.")
    ] = None,
    density: Annotated[
        list[float] | None, typer.Option(help="Density in g/cm³. Give it once, or for each layer from the top.")
    ] = None,
    layers: Annotated[int | None, typer.Option(help="Number of layers with the half-space; found by default.")] = None,
    profile_from: Annotated[
        float, typer.Option(help="Fit the layers to the line from here, in m.", show_default=False)
    ] = float("-inf"),
    profile_to: Annotated[
        float, typer.Option(help="Fit the layers to the line up to here, in m.", show_default=False)
    ] = float("inf"),
    error_ms: Annotated[
        float | None, typer.Option(help="Error of every pick, in ms; by default the file's own, or else 1.")
    ] = None,
    regularization: Regularization = 20.0,
    robust: Robust = False,
    invert: Invert = True,
) -> None:
    """Invert first arrivals for a velocity section, and for a layered profile for site response."""
    from isoseist.survey import RefractionSettings
    from isoseist.survey.operations import RefractionRequest, make_settings, process_refraction

    settings = make_settings(
        RefractionSettings,
        wave=wave and wave.lower(),
        vp_vs=vp_vs or (),
        density_g_cm3=density or (),
        layers=layers,
        profile_from_m=profile_from,
        profile_to_m=profile_to,
        error_ms=error_ms,
        regularization=regularization,
        robust=robust,
        invert=invert,
    )
    request = RefractionRequest(file=file, settings=settings, tables=tables.options("time=Время"))
    with progress_display(writing.quiet) as progress:
        result = process_refraction(request, writing.destination, progress)
    sentences = [message("refraction_outcome", count=len(result.picks.rows))]
    if result.section:
        sentences.append(message("refraction_outcome_fit", chi2=result.section.chi2, rms=result.rms_ms))
    layers_found = joined(
        message("refraction_outcome_layer", velocity=velocity, top=top)
        for velocity, top in zip(result.layers.velocities_m_s, result.layers.tops_m, strict=True)
    )
    sentences.append(message("refraction_outcome_layers", wave=settings.wave or "", layers=layers_found))
    print_outcome(joined(sentences, " "), result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist survey overlay crest passport --line-start 15600 --picket 100 --out weak")
@grouped
@renamed_settings(start_m="line_start", low_ohm_m="low_resistivity")
def overlay(
    line: Annotated[Path, typer.Argument(metavar="RESISTIVITY", help="The folder that survey resistivity wrote.")],
    kg: Annotated[
        Path, typer.Argument(metavar="KG", help="A table of chainage and Kg, or a folder of site passport or hvsr.")
    ],
    writing: Writing,
    tables: Tables,
    line_start: Annotated[float, typer.Option(help="The dam's chainage at the line's zero, in m.")] = 0.0,
    reverse: Annotated[bool, typer.Option("--reverse", help="The line runs against the chainage.")] = False,
    picket: Annotated[
        float | None, typer.Option(help="Read the positions of Kg as numbers of pickets of this length, in m.")
    ] = None,
    high_kg: Annotated[float, typer.Option(help="Kg counts as high above this value.")] = 20.0,
    low_resistivity: Annotated[
        float | None,
        typer.Option(help="Resistivity counts as low under this, in Ω·m; by default 60 % of each depth's median."),
    ] = None,
    depth_from: Annotated[float, typer.Option(help="Seek low resistivity from this depth, in m.")] = 0.0,
    depth_to: Annotated[float, typer.Option(help="Seek it down to this depth, in m.", show_default=False)] = float(
        "inf"
    ),
) -> None:
    """Find the intervals of a dam where low resistivity coincides with high Kg."""
    from isoseist.survey import OverlaySettings
    from isoseist.survey.operations import OverlayRequest, find_weak_intervals, make_settings

    settings = make_settings(
        OverlaySettings,
        start_m=line_start,
        reverse=reverse,
        high_kg=high_kg,
        low_ohm_m=low_resistivity,
        depth_from_m=depth_from,
        depth_to_m=depth_to,
    )
    request = OverlayRequest(
        line=line, kg=kg, picket_m=picket, settings=settings, tables=tables.options("position=Пикет")
    )
    with progress_display(writing.quiet) as progress:
        result = find_weak_intervals(request, writing.destination, progress)
    weak = joined(
        message("overlay_outcome_interval", start=interval.from_m, end=interval.to_m) for interval in result.weak
    )
    outcome = message("overlay_outcome", intervals=weak or message("overlay_outcome_none"))
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)
