"""The commands of `isoseist site` that start from ambient noise."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.flag_ranges import checking_flags
from isoseist.cli.grouped import grouped
from isoseist.cli.options import Threads, Writing, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables

if TYPE_CHECKING:
    from isoseist.site import HvsrSettings

app = typer.Typer()


@dataclass
class Processing:
    method: Annotated[str, typer.Option(help="classic, polarization, or polarization-linear for buildings.")] = (
        "classic"
    )
    window: Annotated[float, typer.Option(help="Its length in seconds.")] = 30.0
    min_frequency: Annotated[float, typer.Option(help="Of the curve, in Hz.")] = 0.3
    max_frequency: Annotated[float, typer.Option(help="Of the curve, in Hz.")] = 20.0
    frequencies: Annotated[int, typer.Option(help="Their number.")] = 2000
    smoothing: Annotated[float, typer.Option(help="Konno and Ohmachi's b.")] = 40.0
    taper: Annotated[float, typer.Option(help="The share of a window in Tukey's taper.")] = 0.1
    padding: Annotated[bool, typer.Option(help="--no-padding gives Geopsy's coarser spectra.")] = True
    keep_all_windows: Annotated[
        bool, typer.Option("--keep-all-windows", help="Reject only gaps and dead channels.")
    ] = False
    peak_from: Annotated[float, typer.Option(help="Seek f0 from this frequency, in Hz.")] = 0.0
    peak_to: Annotated[float, typer.Option(help="And up to this one.", show_default=False)] = 1e4
    filter_sharpness: Annotated[float, typer.Option(help="The β of the polarisation method.")] = 200.0
    vertical: Annotated[str, typer.Option(help="The vertical channel, if its name does not tell it.")] = ""

    @property
    def settings(self) -> "HvsrSettings":
        from isoseist.site import HvsrSettings

        units = {"window": "_s"} | dict.fromkeys(("min_frequency", "max_frequency", "peak_from", "peak_to"), "_hz")
        return HvsrSettings(**{name + units.get(name, ""): value for name, value in vars(self).items()})


@app.command(epilog="Example: isoseist site hvsr station.mseed --out hv")
@grouped
@remedies_as_flags()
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
    """The H/V curve of ambient noise, with f0, A0, Kg and the SESAME criteria."""
    from isoseist import report
    from isoseist.site.hvsr.inputs import curve_or_batch
    from isoseist.site.hvsr.stations import Batch
    from isoseist.site.plausible import FLAG_RANGES

    writing.check()
    with checking_flags(FLAG_RANGES, **vars(processing)) as on_flags, progress_display(writing.quiet) as progress:
        options = tables.options("file=Запись")
        found = curve_or_batch(files, processing.settings, one_station, options, threads, progress)
        found = replace(found, notes=(*on_flags, *found.notes))
        if isinstance(found, Batch):
            report.write_stations(found, **writing.options)
            done = f"{sum(not one.fault for one in found.stations)} of {len(found.stations)} stations."
        else:
            report.write_hvsr(found, **writing.options)
            done = (
                "No peak."
                if found.peak is None
                else f"f0 = {found.f0_hz:.3g} Hz, A0 = {found.a0:.2f}, Kg = {found.kg:.1f}."
            )
            done += f" Windows: {', '.join(f'{count} {step}' for step, count in found.window_counts.items())}." * bool(
                found.window_counts
            )
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist site invert hv/curve.hv --priors priors.csv --out profile")
@grouped
@remedies_as_flags()
def invert(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A curve (.hv, a table, or the folder of hvsr), or a record."),
    ],
    priors: Annotated[
        Path, typer.Option(metavar="FILE", help="A table of each layer's least and greatest thickness and Vs.")
    ],
    writing: Writing,
    tables: Tables,
    fit_from: Annotated[
        float | None, typer.Option(help="Fit the curve from this frequency in Hz; f0 / 3 by default.")
    ] = None,
    fit_to: Annotated[float | None, typer.Option(help="And up to this one.")] = None,
    models: Annotated[int, typer.Option(help="The size of the ensemble.")] = 400,
    halve: Annotated[bool, typer.Option(help="Give each layer two halves, the lower up to half as fast again.")] = True,
    seed: Annotated[int, typer.Option(help="Of the random draws.")] = 0,
    threads: Threads = None,
) -> None:
    """Layered Vs profiles that fit an H/V curve within your priors, with Vs30 and its spread."""
    from isoseist import report, site
    from isoseist.site.hvsr.curve_files import HVSR_FIELDS
    from isoseist.site.hvsr.stations import curve_of
    from isoseist.site.inversion.ensemble import spread
    from isoseist.site.inversion.prior_files import PRIOR_FIELDS
    from isoseist.site.plausible import FLAG_RANGES

    writing.check()
    of_priors, of_curve = tables.options("vs_min=Наименьшая").shared_among(
        (priors, PRIOR_FIELDS), (files[0], HVSR_FIELDS)
    )
    known = site.read_priors(priors, **of_priors.keywords)
    checks = checking_flags(FLAG_RANGES, models=models, fit_from=fit_from, fit_to=fit_to, seed=seed)
    with checks as on_flags, progress_display(writing.quiet) as progress:
        settings = site.InversionSettings(models=models, from_hz=fit_from, to_hz=fit_to, halve=halve, seed=seed)
        curve = curve_of(files, site.HvsrSettings(), of_curve)
        found = site.invert_hvsr(curve, known, settings, threads=threads, progress=progress)
        found = replace(found, notes=(*on_flags, *found.notes))
        report.write_inversion(found, **writing.options)
    vs30, depth = (
        "{:.0f} ({:.0f} to {:.0f})".format(*spread("", own).values()) for own in (found.vs30_m_s, found.bedrock_m)
    )
    print_outcome(
        f"Vs30 = {vs30} m/s; bedrock at {depth} m.",
        [*curve.notes, *found.notes],
        writing.out,
        writing.report,
        writing.quiet,
    )


@app.command(epilog="Example: isoseist site microzone survey.toml --out maps")
@grouped
def microzone(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY", help="A survey file (.toml).")],
    writing: Writing,
    tables: Tables,
    threads: Threads = None,
) -> None:
    """From a survey's records to maps of f0, Vs30, Kg and the increment of intensity."""
    from isoseist import report, site

    writing.check()
    with progress_display(writing.quiet) as progress:
        loaded = site.load_survey(survey, **tables.options("file=Запись").keywords)
        found = site.run_survey(loaded, threads=threads, progress=progress)
        progress("Writing", 0.9)
        report.write_microzonation(found, **writing.options)
    delta_i = found.values["delta_i"]
    done = f"{len(found.sites)} of {len(found.batch.stations)} stations; "
    done += f"increments from {delta_i.min():+.1f} to {delta_i.max():+.1f}."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist site passport autumn.csv --against spring --water-level 912.4 --out autumn")
@grouped
@remedies_as_flags()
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
    water_level: Annotated[float | None, typer.Option(help="During this campaign, in m.")] = None,
    name: Annotated[str, typer.Option(help="Of this campaign, such as its date.")] = "",
    threads: Threads = None,
) -> None:
    """Frequencies and Kg along a dam or up a building, and their changes since earlier campaigns."""
    from isoseist import report, site
    from isoseist.site.hvsr.curve import KG_ATTENTION
    from isoseist.site.plausible import FLAG_RANGES

    writing.check()
    checks = checking_flags(FLAG_RANGES, water_level=water_level, **vars(processing))
    with checks as on_flags, progress_display(writing.quiet) as progress:
        found = site.make_passport(
            table,
            processing.settings,
            against=against or (),
            base=base,
            water_level_m=water_level,
            name=name,
            threads=threads,
            progress=progress,
            **tables.options("name=Пикет").keywords,
        )
        found = replace(found, notes=(*on_flags, *found.notes))
        report.write_passport(found, **writing.options)
    done = f"{len(found.campaign.points)} points."
    if against:
        flagged = {change.point for change in found.changes if change.is_flagged}
        compared = {change.point for change in found.changes}
        done += f" {len(flagged)} of the {len(compared)} compared have changed."
    high = sum(station.kg > KG_ATTENTION for station in found.batch.stations)
    done += f" Kg is above {KG_ATTENTION:g} at {high} of them. "
    done += "Kg shows how readily the ground strains when shaken, and proves no safety."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)
