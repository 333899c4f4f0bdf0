"""`isoseist survey`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.flag_ranges import checking_flags
from isoseist.cli.grouped import grouped
from isoseist.cli.options import Column, Encoding, Sheet, Threads, Writing, pairs_of, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables

app = typer.Typer(no_args_is_help=True, help="Resistivity and refraction lines, and weak intervals along a dam.")

Regularization = Annotated[float, typer.Option(help="Lower it for a closer fit and a rougher section.")]
Robust = Annotated[bool, typer.Option("--robust", help="Give wild values less weight.")]
Invert = Annotated[bool, typer.Option(help="--no-invert leaves out the section, and needs no pyGIMLi.")]


@app.command(epilog="Example: isoseist survey resistivity crest.dat --out crest")
@grouped
@remedies_as_flags()
def resistivity(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of Res2DInv, a unified one, or a table.")],
    writing: Writing,
    tables: Tables,
    topography: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Of distance along the ground and elevation, for a flat file.")
    ] = None,
    error_pct: Annotated[
        float | None, typer.Option(help="Of every reading; the file's own, or else 3, by default.")
    ] = None,
    regularization: Regularization = 20.0,
    robust: Robust = False,
    invert: Invert = True,
    threads: Threads = None,
) -> None:
    """Sections of resistivity and chargeability, with the pseudo-section, the misfit and the coverage."""
    from isoseist import survey
    from isoseist.survey.plausible import FLAG_RANGES
    from isoseist.survey.report.resistivity import write_resistivity

    writing.check()
    with checking_flags(FLAG_RANGES, error_pct=error_pct, regularization=regularization) as on_flags:
        settings = survey.ResistivitySettings(
            error_pct=error_pct, regularization=regularization, robust=robust, invert=invert
        )
    readings = survey.read_readings(file, topography=topography, **tables.options("apparent=Rho").keywords)
    with progress_display(writing.quiet) as progress:
        found = survey.run_resistivity(readings, settings, threads=threads, progress=progress)
        found = replace(found, notes=(*on_flags, *found.notes))
        progress("Writing the results", 0)
        write_resistivity(found, **writing.options)
    done = f"{len(found.readings.rows)} readings on {len(found.readings.line.x_m)} electrodes."
    if found.section:
        done += f" χ² = {found.section.chi2:.2f}, RMS {found.rms_pct:.1f} %."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist survey refraction picks.csv --wave s --out velocities")
@grouped
@remedies_as_flags()
def refraction(
    file: Annotated[
        Path, typer.Argument(metavar="PICKS", help="An .sgt file, or a table of shot_x, receiver_x, time.")
    ],
    writing: Writing,
    wave: Annotated[str | None, typer.Option(metavar="p|s", help="The wave that was picked.")] = None,
    vp_vs: Annotated[
        list[float] | None, typer.Option(help="Turns Vp into Vs. Once, or for each layer from the top.")
    ] = None,
    density: Annotated[list[float] | None, typer.Option(help="In g/cm³. Once, or for each layer.")] = None,
    layers: Annotated[int | None, typer.Option(help="Their number with the half-space; found by default.")] = None,
    profile_from: Annotated[
        float, typer.Option(help="Fit the layers to the line from here, in m.", show_default=False)
    ] = float("-inf"),
    profile_to: Annotated[float, typer.Option(help="And up to here.", show_default=False)] = float("inf"),
    error_ms: Annotated[
        float | None, typer.Option(help="Of every pick; the file's own, or else 1, by default.")
    ] = None,
    regularization: Regularization = 20.0,
    robust: Robust = False,
    invert: Invert = True,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """From first arrivals to a velocity section, and to a layered profile for site response."""
    from isoseist import survey
    from isoseist.survey.plausible import FLAG_RANGES
    from isoseist.survey.report.refraction import write_refraction

    writing.check()
    with checking_flags(
        FLAG_RANGES,
        vp_vs=vp_vs,
        density=density,
        layers=layers,
        profile_from=profile_from,
        profile_to=profile_to,
        error_ms=error_ms,
        regularization=regularization,
    ) as on_flags:
        settings = survey.RefractionSettings(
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
    picks = survey.read_picks(file, columns=pairs_of(column, "--column", "time=Время"), sheet=sheet, encoding=encoding)
    with progress_display(writing.quiet) as progress:
        found = survey.run_refraction(picks, settings, progress=progress)
        found = replace(found, notes=(*on_flags, *found.notes))
        progress("Writing the results", 0)
        write_refraction(found, **writing.options)
    done = f"{len(picks.rows)} picks."
    if found.section:
        done += f" χ² = {found.section.chi2:.2f}, RMS {found.rms_ms:.2f} ms."
    tops = zip(found.layers.velocities_m_s, found.layers.tops_m, strict=True)
    done += f" V{settings.wave or ''}: {', '.join(f'{speed:.0f} m/s from {top:.1f} m' for speed, top in tops)}."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist survey overlay crest passport --line-start 15600 --picket 100 --out weak")
@grouped
@remedies_as_flags()
def overlay(
    line: Annotated[Path, typer.Argument(metavar="RESISTIVITY", help="The folder that survey resistivity wrote.")],
    kg: Annotated[
        Path, typer.Argument(metavar="KG", help="A table of chainage and Kg, or a folder of site passport or hvsr.")
    ],
    writing: Writing,
    line_start: Annotated[float, typer.Option(help="The dam's chainage at the line's zero, in m.")] = 0.0,
    reverse: Annotated[bool, typer.Option("--reverse", help="The line runs against the chainage.")] = False,
    picket: Annotated[
        float | None, typer.Option(help="The places of Kg are numbers of pickets of this length, in m.")
    ] = None,
    high_kg: Annotated[float, typer.Option(help="Kg is high above this.")] = 20.0,
    low_resistivity: Annotated[
        float | None, typer.Option(help="In Ω·m; 60 % of the line's median at each depth by default.")
    ] = None,
    depth_from: Annotated[float, typer.Option(help="Seek low resistivity from this depth, in m.")] = 0.0,
    depth_to: Annotated[float, typer.Option(help="And down to this one.", show_default=False)] = float("inf"),
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """The intervals of a dam where low resistivity meets high Kg."""
    from isoseist import survey
    from isoseist.survey.plausible import FLAG_RANGES
    from isoseist.survey.report.overlay import write_overlay

    writing.check()
    with checking_flags(
        FLAG_RANGES,
        line_start=line_start,
        picket=picket,
        high_kg=high_kg,
        low_resistivity=low_resistivity,
        depth_from=depth_from,
        depth_to=depth_to,
    ) as on_flags:
        settings = survey.OverlaySettings(
            start_m=line_start,
            reverse=reverse,
            high_kg=high_kg,
            low_ohm_m=low_resistivity,
            depth_from_m=depth_from,
            depth_to_m=depth_to,
        )
        ground, columns = survey.read_ground(line), pairs_of(column, "--column", "position=Пикет")
        points = survey.read_kg(kg, picket_m=picket, columns=columns, sheet=sheet, encoding=encoding)
        found = survey.overlay_kg(ground, points, settings)
    found = replace(found, notes=(*on_flags, *found.notes))
    with progress_display(writing.quiet) as progress:
        progress("Writing the results", 0)
        write_overlay(found, **writing.options)
    weak = ", ".join(f"{one.from_m:.1f} to {one.to_m:.1f} m" for one in found.weak)
    done = f"Weak intervals: {weak or 'none'}. Kg and resistivity point to places to drill, and prove no safety."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)
