"""`isoseist stress mechanism`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    AsJson,
    Column,
    Encoding,
    Lang,
    Language,
    Overwrite,
    Quiet,
    Report,
    Sheet,
    Writing,
    pairs_of,
    remedies_as_flags,
)
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome
from isoseist.cli.stress.typed import numbers_of

if TYPE_CHECKING:
    from isoseist.stress.mechanism_file import Earthquake, Mechanisms

app = typer.Typer()


@dataclass
class Plane:
    """One earthquake's fault plane and size."""

    strike: Annotated[float | None, typer.Option(help="Clockwise from north, with the plane dipping to the right.")] = (
        None
    )
    dip: Annotated[float | None, typer.Option(help="From 0 to 90°.")] = None
    rake: Annotated[float | None, typer.Option(help="0 left-lateral, 90 reverse, 180 right-lateral, -90 normal.")] = (
        None
    )
    mw: Annotated[float | None, typer.Option(help="Moment magnitude.")] = None


@dataclass
class _Other:
    """The other ways to type a mechanism."""

    moment: Annotated[float | None, typer.Option(help="Scalar moment in N m, instead of --mw.")] = None
    tensor: Annotated[
        str | None,
        typer.Option(
            metavar="RR,TT,PP,RT,RP,TP", help="As in Global CMT: in N m, or in any unit with --mw or --moment."
        ),
    ] = None
    axes: Annotated[
        str | None, typer.Option(metavar="T_AZ,T_PL,P_AZ,P_PL", help="Azimuth and plunge of the T and P axes.")
    ] = None


def _typed(plane: Plane, other: _Other) -> "Mechanisms":
    from dataclasses import replace

    from isoseist.core.errors import InputError, require_within
    from isoseist.core.magnitude import seismic_moment_n_m
    from isoseist.core.notes import assumption, warning
    from isoseist.stress.mechanism import CONVENTION, Mechanism
    from isoseist.stress.mechanism_file import Earthquake, Mechanisms, weak_couples
    from isoseist.stress.moments import LEAST_ALONE_N_M
    from isoseist.stress.plausible import MOMENT, RANGES

    angles = [angle for angle in (plane.strike, plane.dip, plane.rake) if angle is not None]
    if len(angles) not in (0, 3) or sum(map(bool, (angles, other.tensor, other.axes))) != 1:
        raise InputError(
            "one mechanism is needed", "Give a file; or --strike, --dip and --rake; or --tensor; or --axes."
        )
    if plane.mw is not None and other.moment is not None:
        raise InputError("the size is given twice", "Give --mw or --moment.")
    moment = math.nan if other.moment is None else other.moment
    if plane.mw is not None:
        require_within("--mw", plane.mw, -4, 9.6)
        moment = float(seismic_moment_n_m(plane.mw))
    if other.tensor:
        components = numbers_of(other.tensor, 6, "--tensor", "2.2e17,-3.8e17,1.6e17,16e17,3.2e17,1.6e17")
        is_in_n_m = math.isnan(moment) and max(map(abs, components)) >= LEAST_ALONE_N_M
        found = Mechanism.from_tensor(components, None if is_in_n_m else moment)
    elif other.axes:
        axes = numbers_of(other.axes, 4, "--axes", "340,49,177,40")
        found = Mechanism.from_axes(axes[:2], axes[2:], moment)
    else:
        found = replace(Mechanism.from_plane(*angles), moment_n_m=moment)
    earthquakes, notes = [Earthquake("1", found, mw=found.mw)], [CONVENTION]
    notes += RANGES["earthquakes.dip_deg"].warnings("--dip", plane.dip or None)
    notes += RANGES["earthquakes.mw"].warnings("--mw", plane.mw) + MOMENT.warnings("--moment", other.moment)
    if math.isnan(found.moment_n_m):
        notes.append(assumption("mechanism_unit"))
    if plane.mw is None and found.mw > 8.5:
        notes.append(warning("mechanism_huge", mw=found.mw))
    return Mechanisms(earthquakes, (*notes, *weak_couples(earthquakes)), {})


def _angles(angles: tuple[float, ...], style: str = ".0f") -> str:
    return "/".join(format(angle, f"z{style}") for angle in angles)


def _print_one(one: "Earthquake") -> None:
    own, row = one.mechanism, one.described()
    for number, plane in enumerate(own.planes, start=1):
        print("Plane {}   strike {:.1f}, dip {:.1f}, rake {:z.1f}".format(number, *plane))
    for name, axis in own.axes.items():
        print("{} axis    azimuth {:.1f}, plunge {:.1f}".format(name.upper(), *axis))
    print("Tensor    " + ", ".join(f"M{name[1:]} {value:.4g}" for name, value in own.components.items()))
    if math.isfinite(own.moment_n_m):
        print(f"Moment    {own.moment_n_m:.4g} N m, Mw {one.mw:.2f}")
    direction = "" if row["regime"] == "U" else f", SHmax at {row['shmax_deg']:.0f}"
    print(f"Regime    {row['regime']}{direction}; {own.double_couple_share:.0%} double couple")


def _print_all(found: "Mechanisms") -> None:
    rows = [
        {
            "name": one.name,
            "mw": one.mw,
            **{f"plane {number}": _angles(plane) for number, plane in enumerate(one.mechanism.planes, start=1)},
            **{name.upper(): _angles(axis) for name, axis in one.mechanism.axes.items()},
            **{key: value for key, value in one.described().items() if key in ("regime", "shmax_deg")},
        }
        for one in found.earthquakes
    ]
    print_table(rows, {"mw": ".2f", "shmax_deg": ".0f"})


@app.command(epilog="Example: isoseist stress mechanism --strike 250 --dip 31 --rake 74 --mw 7.2")
@grouped
@remedies_as_flags()
def mechanism(
    plane: Plane,
    other: _Other,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A table of mechanisms, or an ndk file.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for a table, a layer and a map; printed by default.")
    ] = None,
    as_json: AsJson = False,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Moment tensor, axes and nodal planes, each from any of the others."""
    from isoseist.core.errors import InputError
    from isoseist.stress import read_mechanisms

    writing = out and Writing(out, lang, report, overwrite, quiet)
    if writing:
        writing.check()
    if file is None:
        found = _typed(plane, other)
    elif any(value is not None for value in (*vars(plane).values(), *vars(other).values())):
        raise InputError("both a file and a typed mechanism are given", "Give one of them.")
    else:
        columns = pairs_of(column, "--column", "strike=STK")
        found = read_mechanisms(file, columns=columns, sheet=sheet, encoding=encoding)
    if writing:
        from isoseist.stress.report.mechanisms import write_mechanisms

        write_mechanisms(found, **writing.options)
    if as_json:
        print_json({"format": 1, "mechanisms": [one.described() for one in found.earthquakes]}, found.notes)
    elif writing:
        print_outcome(f"Mechanisms: {len(found.earthquakes)}.", found.notes, writing.out, report, quiet)
    else:
        _print_one(found.earthquakes[0]) if file is None else _print_all(found)
        print_notes(found.notes, with_assumptions=not quiet)
