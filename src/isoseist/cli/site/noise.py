"""The commands of `isoseist site` that start from ambient noise."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Threads, Writing
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables
from isoseist.core.messages import Message, joined, message, term
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.site import Hvsr, HvsrSettings

app = typer.Typer()


@dataclass
class Processing:
    """The flags that say how a record of noise is turned into an H/V curve."""

    method: Annotated[str, typer.Option(help="classic, polarization, or polarization-linear for buildings.")] = (
        "classic"
    )
    window: Annotated[float, typer.Option(help="Length of a window, in s.")] = 30.0
    min_frequency: Annotated[float, typer.Option(help="Lowest frequency of the curve, in Hz.")] = 0.3
    max_frequency: Annotated[float, typer.Option(help="Highest frequency of the curve, in Hz.")] = 20.0
    frequencies: Annotated[int, typer.Option(help="Number of frequencies in the curve.")] = 2000
    smoothing: Annotated[float, typer.Option(help="Bandwidth b of the Konno–Ohmachi smoothing.")] = 40.0
    taper: Annotated[float, typer.Option(help="Fraction of a window that the Tukey taper covers.")] = 0.1
    padding: Annotated[bool, typer.Option(help="--no-padding gives Geopsy's coarser spectra.")] = True
    keep_all_windows: Annotated[
        bool, typer.Option("--keep-all-windows", help="Reject only gaps and dead channels.")
    ] = False
    peak_from: Annotated[float, typer.Option(help="Seek f0 from this frequency, in Hz.")] = 0.0
    peak_to: Annotated[float, typer.Option(help="Seek f0 up to this frequency, in Hz.", show_default=False)] = 1e4
    filter_sharpness: Annotated[float, typer.Option(help="Sharpness β of the polarisation method's filters.")] = 200.0
    vertical: Annotated[str, typer.Option(help="The vertical channel, if its name does not tell it.")] = ""

    @property
    def settings(self) -> "HvsrSettings":
        from isoseist.site import HvsrSettings
        from isoseist.site.operations.common import make_settings

        units = {"window": "_s"} | dict.fromkeys(("min_frequency", "max_frequency", "peak_from", "peak_to"), "_hz")
        values = {name + units.get(name, ""): value for name, value in vars(self).items()}
        return make_settings(HvsrSettings, **values)


@app.command(epilog="Example: isoseist site hvsr station.mseed --out hv")
@grouped
def hvsr(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A station's record or curve; several such; or a table of stations."),
    ],
    writing: Writing,
    processing: Processing,
    tables: Tables,
    one_station: Annotated[
        bool, typer.Option("--one-station", help="Join files of three components, as one station's hours.")
    ] = False,
    threads: Threads = None,
) -> None:
    """Compute the H/V curve of ambient noise, with f0, A0, Kg and the SESAME criteria."""
    from isoseist.site import Hvsr
    from isoseist.site.operations.noise import HvsrRequest, run_hvsr

    request = HvsrRequest(
        files=files,
        processing=processing.settings,
        one_station=one_station,
        tables=tables.options("file=Запись"),
        threads=threads,
    )
    with progress_display(writing.quiet) as progress:
        result = run_hvsr(request, writing.destination, progress)
    if isinstance(result, Hvsr):
        outcome = _curve_outcome(result)
    else:
        usable = sum(not station.fault for station in result.stations)
        outcome = message("stations_outcome", usable=usable, count=len(result.stations))
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)


def _curve_outcome(curve: "Hvsr") -> Message:
    if curve.peak is None:
        peak = message("hvsr_outcome_no_peak")
    else:
        peak = message("hvsr_outcome", f0=curve.f0_hz, a0=curve.a0, kg=curve.kg)
    if not curve.window_counts:
        return peak
    counts = joined(joined([count, term(step)], " ") for step, count in curve.window_counts.items())
    return joined([peak, message("hvsr_outcome_windows", counts=counts)], " ")


@app.command(epilog="Example: isoseist site invert hv/curve.hv --priors priors.csv --out profile")
@grouped
@renamed_settings(from_hz="fit_from", to_hz="fit_to")
def invert(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A curve (.hv, a table, or the folder of hvsr), or a record."),
    ],
    priors: Annotated[
        Path, typer.Option(metavar="FILE", help="A table of each layer's minimum and maximum thickness and Vs.")
    ],
    writing: Writing,
    tables: Tables,
    fit_from: Annotated[
        float | None, typer.Option(help="Fit the curve from this frequency in Hz; f0 / 3 by default.")
    ] = None,
    fit_to: Annotated[float | None, typer.Option(help="Fit the curve up to this frequency, in Hz.")] = None,
    models: Annotated[int, typer.Option(help="Number of profiles in the ensemble.")] = 400,
    halve: Annotated[
        bool, typer.Option(help="Split each layer into halves, the lower up to 1.5 times as fast.")
    ] = True,
    seed: Annotated[int, typer.Option(help="Seed of the random numbers.")] = 0,
    threads: Threads = None,
) -> None:
    """Invert an H/V curve for layered Vs profiles within your priors, with Vs30 and its uncertainty."""
    from isoseist.site import InversionSettings
    from isoseist.site.operations.noise import InversionRequest, run_inversion

    settings = InversionSettings(models=models, from_hz=fit_from, to_hz=fit_to, halve=halve, seed=seed)
    request = InversionRequest(
        files=files, priors=priors, inversion=settings, tables=tables.options("vs_min=Наименьшая"), threads=threads
    )
    with progress_display(writing.quiet) as progress:
        result = run_inversion(request, writing.destination, progress)
    vs30, depth = (
        message("inversion_outcome_range", low=low, median=median, high=high)
        for low, median, high in (result.vs30_m_s, result.bedrock_m)
    )
    outcome = message("inversion_outcome", vs30=vs30, depth=depth)
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist site microzone survey.toml --out maps")
@grouped
def microzone(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY", help="A survey file (.toml).")],
    writing: Writing,
    tables: Tables,
    threads: Threads = None,
) -> None:
    """Map f0, Vs30, Kg and the intensity increment from a survey's records of noise."""
    from isoseist.site.operations.noise import run_microzonation

    with progress_display(writing.quiet) as progress:
        result = run_microzonation(survey, tables.options("file=Запись"), threads, writing.destination, progress)
    delta_i = result.values["delta_i"]
    outcome = message(
        "microzone_outcome",
        usable=len(result.sites),
        count=len(result.batch.stations),
        low=delta_i.min(),
        high=delta_i.max(),
    )
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist site passport autumn.csv --against spring --water-level 912.4 --out autumn")
@grouped
def passport(
    table: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table of name, file (or f0 and A0), and position or floor.")
    ],
    writing: Writing,
    processing: Processing,
    tables: Tables,
    against: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="An earlier passport. May be repeated.")
    ] = None,
    base: Annotated[str | None, typer.Option(metavar="NAME", help="The point at the structure's foot.")] = None,
    water_level: Annotated[float | None, typer.Option(help="Water level during this campaign, in m.")] = None,
    name: Annotated[str, typer.Option(help="Name of this campaign, such as its date.")] = "",
    threads: Threads = None,
) -> None:
    """Measure frequencies and Kg along a dam or up a building, and their changes since earlier campaigns."""
    from isoseist.site.operations.noise import PassportRequest, run_passport

    request = PassportRequest(
        points=table,
        processing=processing.settings,
        against=against or (),
        base=base,
        water_level_m=water_level,
        name=name,
        tables=tables.options("name=Пикет"),
        threads=threads,
    )
    with progress_display(writing.quiet) as progress:
        result = run_passport(request, writing.destination, progress)
    sentences = [message("passport_outcome", count=len(result.passport.campaign.points))]
    if against:
        sentences.append(message("passport_outcome_changes", changed=result.changed, compared=result.compared))
    sentences.append(message("passport_outcome_kg", limit=result.kg_limit, count=result.high_kg))
    print_outcome(joined(sentences, " "), result.notes, writing.out, writing.report, writing.quiet)
