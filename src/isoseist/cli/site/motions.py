"""The commands of `isoseist site` that take earthquakes' motions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.flag_ranges import checking_flags
from isoseist.cli.grouped import grouped
from isoseist.cli.options import Writing, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables

if TYPE_CHECKING:
    from isoseist.files.tables.headers import Field
    from isoseist.files.tables.options import TableOptions
    from isoseist.site import Motion, ResponseSettings

app = typer.Typer()


@dataclass
class Reading:
    units: Annotated[str | None, typer.Option(help="Of plain columns: g, m/s2, cm/s2, gal, mm/s2 or mg.")] = None
    step: Annotated[float | None, typer.Option(help="Their time step in seconds, if they have no times.")] = None
    component: Annotated[str | None, typer.Option(help="A channel such as HNE, or a column's number.")] = None
    response: Annotated[Path | None, typer.Option(metavar="FILE", help="StationXML, for a record in counts.")] = None

    def read(self, file: Path, options: "TableOptions") -> "Motion":
        from isoseist.site import read_motion

        return read_motion(
            file,
            units=self.units,
            step_s=self.step,
            component=self.component,
            response=self.response,
            **options.keywords,
        )


@dataclass
class Oscillators:
    damping: Annotated[
        list[float] | None, typer.Option(help="Of the spectra, in %; 5 by default. May be repeated.")
    ] = None
    period: Annotated[
        list[float] | None, typer.Option(help="In seconds; 100 from 0.01 to 10 by default. May be repeated.")
    ] = None

    @property
    def options(self) -> dict[str, Any]:
        return {name: values for name, values in (("dampings_pct", self.damping), ("periods_s", self.period)) if values}


@dataclass
class Soil:
    method: Annotated[str, typer.Option(help="equivalent-linear or linear.")] = "equivalent-linear"
    curves: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of your own curves of modulus and damping.")
    ] = None
    water_depth: Annotated[float | None, typer.Option(help="Of the water table, in m; dry by default.")] = None
    sublayers: Annotated[bool, typer.Option(help="--no-sublayers keeps the layers as they are.")] = True
    strain_ratio: Annotated[float, typer.Option(help="Effective over peak strain.")] = 0.65
    tolerance: Annotated[
        float, typer.Option(help="The change of modulus and damping that ends the iteration, in %.")
    ] = 0.05
    max_iterations: Annotated[int, typer.Option(help="Their limit.")] = 150

    @property
    def tables(self) -> list[tuple[Path, Sequence["Field"]]]:
        from isoseist.site.response.curves import CURVE_FIELDS

        return [(self.curves, CURVE_FIELDS)] if self.curves else []

    def settings(self, *of_tables: "TableOptions") -> "ResponseSettings":
        """`of_tables` are the options of `tables`."""
        from isoseist.site import ResponseSettings, read_curves

        return ResponseSettings(
            method=self.method,
            sublayers=self.sublayers,
            strain_ratio=self.strain_ratio,
            tolerance_pct=self.tolerance,
            max_iterations=self.max_iterations,
            water_depth_m=self.water_depth,
            curves=read_curves(self.curves, **of_tables[0].keywords) if self.curves else {},
        )


@app.command(epilog="Example: isoseist site spectrum record.AT2 --damping 5 --damping 10 --out spectra")
@grouped
@remedies_as_flags()
def spectrum(
    files: Annotated[
        list[Path], typer.Argument(metavar="MOTION...", help="AT2, ESM, K-NET, miniSEED or plain columns.")
    ],
    writing: Writing,
    oscillators: Oscillators,
    reading: Reading,
    tables: Tables,
) -> None:
    """Response spectra and peak values of accelerograms."""
    from isoseist import report, site
    from isoseist.site.motion_files import MOTION_FIELDS
    from isoseist.site.plausible import FLAG_RANGES

    writing.check()
    options = tables.options("acceleration=Ускорение").shared_among(*((file, MOTION_FIELDS) for file in files))
    checks = checking_flags(FLAG_RANGES, **vars(oscillators), **vars(reading))
    with checks as on_flags, progress_display(writing.quiet) as progress:
        found = []
        for number, (file, own) in enumerate(zip(files, options, strict=True)):
            progress("Computing the spectra", number / len(files))
            motion = reading.read(file, own)
            if not number:
                motion = replace(motion, notes=(*on_flags, *motion.notes))
            found.append(site.response_spectra(motion, **oscillators.options))
        progress("Writing the results", 0)
        report.write_spectra(found, **writing.options)
    done = "PGA = " + ", ".join(f"{one.motion.pga_g:.4g}" for one in found) + " g."
    print_outcome(
        done, [note for one in found for note in one.motion.notes], writing.out, writing.report, writing.quiet
    )


@app.command(epilog="Example: isoseist site response profile.csv record.AT2 --pga 0.27 --depth-m 5 --out response")
@grouped
@remedies_as_flags()
def response(
    profile: Annotated[
        Path, typer.Argument(metavar="PROFILE", help="A table of layers, the last of them the half-space.")
    ],
    file: Annotated[Path, typer.Argument(metavar="MOTION", help="AT2, ESM, K-NET, miniSEED or plain columns.")],
    writing: Writing,
    soil: Soil,
    oscillators: Oscillators,
    reading: Reading,
    tables: Tables,
    pga: Annotated[float | None, typer.Option(help="Scale the motion to this peak, in g.")] = None,
    input_at: Annotated[
        str, typer.Option(help="Where the motion is: outcrop (of the half-space), within (at its top) or surface.")
    ] = "outcrop",
    depth_m: Annotated[
        list[float] | None, typer.Option(help="Give the motion and its spectra at this depth too. May be repeated.")
    ] = None,
    outcrop: Annotated[
        bool, typer.Option("--outcrop/--within", help="How the motions at --depth-m are taken.")
    ] = False,
) -> None:
    """The response of a soil column: PGA and strain with depth, spectra, and the soil's category."""
    from isoseist import report, site
    from isoseist.site.motion_files import MOTION_FIELDS
    from isoseist.site.plausible import FLAG_RANGES
    from isoseist.site.profile_files import PROFILE_FIELDS

    writing.check()
    of_profile, of_motion, *of_soil = tables.options("vs_m_s=Скорость").shared_among(
        (profile, PROFILE_FIELDS), (file, MOTION_FIELDS), *soil.tables
    )
    layers = site.read_profile(profile, **of_profile.keywords)
    checks = checking_flags(FLAG_RANGES, pga=pga, depth_m=depth_m, **vars(soil), **vars(oscillators), **vars(reading))
    with checks as on_flags, progress_display(writing.quiet) as progress:
        motion = reading.read(file, of_motion)
        progress("Computing the column", 0)
        settings = replace(soil.settings(*of_soil), input_at=input_at)
        found = site.soil_response(layers, motion if pga is None else motion.scaled_to(pga), settings)
        found = replace(found, notes=(*on_flags, *found.notes))
        progress("Writing the results", 0)
        report.write_response(found, depths_m=depth_m or (), outcrop=outcrop, **oscillators.options, **writing.options)
    done = f"PGA = {found.pga_g[0]:.4g} g at the surface, from {found.motion.pga_g:.4g} g ({input_at}); "
    done += f"category {layers.category}."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(
    epilog="Example: isoseist site synthesize --records weak.csv --mw 7 --distance 20 "
    "--reference-profile rock.csv --site-profile site.csv --out motions"
)
@grouped
@remedies_as_flags()
def synthesize(
    mw: Annotated[float, typer.Option(help="Of the strong earthquake.")],
    reference_profile: Annotated[
        Path, typer.Option(metavar="PROFILE", help="Of the site where the records were made.")
    ],
    site_profile: Annotated[Path, typer.Option(metavar="PROFILE", help="Of the site to carry them to.")],
    writing: Writing,
    soil: Soil,
    oscillators: Oscillators,
    reading: Reading,
    tables: Tables,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[MOTION...]", help="Records of one weak earthquake.")
    ] = None,
    records: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Or a table of file, magnitude and distance_km.")
    ] = None,
    distance: Annotated[float | None, typer.Option(help="To the strong earthquake's hypocentre, in km.")] = None,
    stress_drop: Annotated[float, typer.Option(help="Of both earthquakes, in MPa.")] = 10.0,
    magnitude: Annotated[float | None, typer.Option(help="Of the weak one; its files' own by default.")] = None,
    scale: Annotated[str | None, typer.Option(help="Of that magnitude: Mw, Ms, MLH, ML, mb, K.")] = None,
    record_distance: Annotated[float | None, typer.Option(help="To its hypocentre, in km.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the random phases.")] = 0,
) -> None:
    """Rescale weak records to a strong earthquake, and carry them from the reference site to another."""
    from isoseist import report, site
    from isoseist.core.notes import warning
    from isoseist.site.motion_files import MOTION_FIELDS
    from isoseist.site.plausible import FLAG_RANGES
    from isoseist.site.profile_files import PROFILE_FIELDS
    from isoseist.site.synthesis.record_files import RECORD_FIELDS
    from isoseist.site.synthesis.scaling import weak_record

    writing.check()
    named: list[tuple[Path, Sequence[Field]]] = [(site_profile, PROFILE_FIELDS), (reference_profile, PROFILE_FIELDS)]
    named += [(file, MOTION_FIELDS) for file in files or ()]
    if records:
        named.append((records, RECORD_FIELDS))
    # Each table takes its options in the order in which they are named.
    options = iter(tables.options("vs_m_s=Скорость").shared_among(*named, *soil.tables))
    layers, reference = (
        site.read_profile(file, **next(options).keywords) for file in (site_profile, reference_profile)
    )
    checks = checking_flags(
        FLAG_RANGES,
        mw=mw,
        distance=distance,
        stress_drop=stress_drop,
        magnitude=magnitude,
        record_distance=record_distance,
        seed=seed,
        **vars(soil),
        **vars(oscillators),
        **vars(reading),
    )
    with checks as on_flags, progress_display(writing.quiet) as progress:
        strong = site.Earthquake(mw=mw, distance_km=distance, stress_drop_mpa=stress_drop)
        motions = [reading.read(file, next(options)) for file in files or ()]
        weak = [weak_record(motion, magnitude, scale, record_distance, stress_drop) for motion in motions]
        if records:
            weak += site.read_weak_records(records, stress_drop, **next(options).keywords)
        progress("Carrying the records to the site", 0)
        found = site.synthesize(weak, strong, reference, layers, soil.settings(*options), seed=seed)
        found = replace(found, notes=(*on_flags, *found.notes))
        of_files = {"magnitude": magnitude, "scale": scale, "record-distance": record_distance, **vars(reading)}
        if not files and (unused := [f"--{name}" for name, value in of_files.items() if value is not None]):
            note = warning("synthesis_unused_flags", flags=", ".join(unused))
            found = replace(found, notes=(note, *found.notes))
        progress("Writing the results", 0)
        report.write_synthesis(found, **oscillators.options, **writing.options)
    done = f"Increments from {found.increments.min():+.2f} to {found.increments.max():+.2f}."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)
