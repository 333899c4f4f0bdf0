"""The commands of `isoseist site` that take accelerograms."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Writing
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import Tables
from isoseist.core.messages import message, term
from isoseist.core.spelling import renamed_settings

app = typer.Typer()
_FLAG_NAMES = {"dampings_pct": "damping", "periods_s": "period", "tolerance_pct": "tolerance", "depths_m": "depth_m"}
_MOTION_HELP = "An accelerogram: AT2, ESM, K-NET, miniSEED or plain columns."


@dataclass
class Motions:
    """The flags that say how accelerograms are read, and which response spectra are computed."""

    damping: Annotated[
        list[float] | None, typer.Option(help="Damping ratio of the spectra, in %; 5 by default. May be repeated.")
    ] = None
    period: Annotated[
        list[float] | None,
        typer.Option(help="Period of the spectra, in s; 100 from 0.01 to 10 by default. May be repeated."),
    ] = None
    units: Annotated[str | None, typer.Option(help="Unit of plain columns: g, m/s2, cm/s2, gal, mm/s2 or mg.")] = None
    step: Annotated[float | None, typer.Option(help="Time step of plain columns that have no times, in s.")] = None
    component: Annotated[str | None, typer.Option(help="A channel such as HNE, or a column's number.")] = None
    response: Annotated[Path | None, typer.Option(metavar="FILE", help="StationXML, for a record in counts.")] = None

    @property
    def fields(self) -> dict[str, Any]:
        return {
            "dampings_pct": self.damping or (),
            "periods_s": self.period or (),
            "units": self.units,
            "step_s": self.step,
            "component": self.component,
            "response": self.response,
        }


@dataclass
class Soil:
    """The flags of a site response analysis."""

    method: Annotated[str, typer.Option(help="equivalent-linear or linear.")] = "equivalent-linear"
    curves: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of your own modulus reduction and damping curves.")
    ] = None
    water_depth: Annotated[float | None, typer.Option(help="Depth of the water table, in m; dry by default.")] = None
    sublayers: Annotated[bool, typer.Option(help="--no-sublayers keeps the layers as they are.")] = True
    strain_ratio: Annotated[float, typer.Option(help="Ratio of effective to peak strain.")] = 0.65
    tolerance: Annotated[
        float, typer.Option(help="The change of modulus and damping that ends the iteration, in %.")
    ] = 0.05
    max_iterations: Annotated[int, typer.Option(help="Maximum number of iterations.")] = 150

    def fields(self, input_at: str = "outcrop") -> dict[str, Any]:
        from isoseist.site import ResponseSettings
        from isoseist.site.operations.common import make_settings

        settings = make_settings(
            ResponseSettings,
            method=self.method,
            input_at=input_at,
            sublayers=self.sublayers,
            strain_ratio=self.strain_ratio,
            tolerance_pct=self.tolerance,
            max_iterations=self.max_iterations,
            water_depth_m=self.water_depth,
        )
        return {"soil": settings, "curves": self.curves}


@app.command(epilog="Example: isoseist site spectrum record.AT2 --damping 5 --damping 10 --out spectra")
@grouped
@renamed_settings(**_FLAG_NAMES)
def spectrum(
    files: Annotated[list[Path], typer.Argument(metavar="MOTION...", help=_MOTION_HELP)],
    writing: Writing,
    motions: Motions,
    tables: Tables,
) -> None:
    """Compute the response spectra and peak values of accelerograms."""
    from isoseist.site.operations.motions import SpectraRequest, run_spectra

    request = SpectraRequest(files=files, tables=tables.options("acceleration=Ускорение"), **motions.fields)
    with progress_display(writing.quiet) as progress:
        result = run_spectra(request, writing.destination, progress)
    outcome = message("spectrum_outcome", peaks=", ".join(f"{item.motion.pga_g:.4g}" for item in result.spectra))
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist site response profile.csv record.AT2 --pga 0.27 --depth-m 5 --out response")
@grouped
@renamed_settings(**_FLAG_NAMES)
def response(
    profile: Annotated[
        Path, typer.Argument(metavar="PROFILE", help="A table of layers, the last of them the half-space.")
    ],
    file: Annotated[Path, typer.Argument(metavar="MOTION", help=_MOTION_HELP)],
    writing: Writing,
    soil: Soil,
    motions: Motions,
    tables: Tables,
    pga: Annotated[float | None, typer.Option(help="Scale the motion to this peak, in g.")] = None,
    input_at: Annotated[
        str, typer.Option(help="Where the motion is: outcrop (of the half-space), within (at its top) or surface.")
    ] = "outcrop",
    depth_m: Annotated[
        list[float] | None, typer.Option(help="Give the motion and its spectra at this depth too. May be repeated.")
    ] = None,
    outcrop: Annotated[
        bool, typer.Option("--outcrop/--within", help="Whether the motions at --depth-m are outcrop or within motions.")
    ] = False,
) -> None:
    """Compute the response of a soil column: PGA and strain with depth, spectra, and the soil category."""
    from isoseist.site.operations.motions import ResponseRequest, run_response

    request = ResponseRequest(
        profile=profile,
        file=file,
        pga_g=pga,
        depths_m=depth_m or (),
        outcrop=outcrop,
        tables=tables.options("vs_m_s=Скорость"),
        **soil.fields(input_at),
        **motions.fields,
    )
    with progress_display(writing.quiet) as progress:
        result = run_response(request, writing.destination, progress)
    outcome = message(
        "response_outcome",
        surface=result.pga_g[0],
        given=result.motion.pga_g,
        input_at=term(input_at),
        category=result.profile.category,
    )
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)


@app.command(
    epilog="Example: isoseist site synthesize --records weak.csv --mw 7 --distance 20 "
    "--reference-profile rock.csv --site-profile site.csv --out motions"
)
@grouped
@renamed_settings(**_FLAG_NAMES)
def synthesize(
    mw: Annotated[float, typer.Option(help="Moment magnitude of the strong earthquake.")],
    reference_profile: Annotated[
        Path, typer.Option(metavar="PROFILE", help="Profile of the site where the records were made.")
    ],
    site_profile: Annotated[Path, typer.Option(metavar="PROFILE", help="Profile of the site whose motion is wanted.")],
    writing: Writing,
    soil: Soil,
    motions: Motions,
    tables: Tables,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[MOTION...]", help="Records of one weak earthquake.")
    ] = None,
    records: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of weak records: file, magnitude and distance_km.")
    ] = None,
    distance: Annotated[
        float | None, typer.Option(help="Hypocentral distance of the strong earthquake, in km.")
    ] = None,
    stress_drop: Annotated[float, typer.Option(help="Stress drop of both earthquakes, in MPa.")] = 10.0,
    magnitude: Annotated[
        float | None, typer.Option(help="Magnitude of the weak earthquake; that in its files by default.")
    ] = None,
    scale: Annotated[str | None, typer.Option(help="Scale of that magnitude: Mw, Ms, MLH, ML, mb or K.")] = None,
    record_distance: Annotated[
        float | None, typer.Option(help="Hypocentral distance of the weak earthquake, in km.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random phases.")] = 0,
) -> None:
    """Rescale weak records to a strong earthquake, and transfer them from the reference site to another."""
    from isoseist.site.operations.motions import SynthesisRequest, run_synthesis

    request = SynthesisRequest(
        mw=mw,
        reference_profile=reference_profile,
        site_profile=site_profile,
        distance_km=distance,
        stress_drop_mpa=stress_drop,
        records=records,
        files=files or (),
        magnitude=magnitude,
        magnitude_scale=scale,
        record_distance_km=record_distance,
        seed=seed,
        tables=tables.options("vs_m_s=Скорость"),
        **soil.fields(),
        **motions.fields,
    )
    with progress_display(writing.quiet) as progress:
        result = run_synthesis(request, writing.destination, progress)
    outcome = message("synthesis_outcome", low=result.increments.min(), high=result.increments.max())
    print_outcome(outcome, result.notes, writing.out, writing.report, writing.quiet)
