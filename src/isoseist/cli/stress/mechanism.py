"""`isoseist stress mechanism`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import AsJson, Column, Encoding, Lang, Language, Overwrite, Quiet, Report, Sheet, Writing
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome
from isoseist.cli.table_flags import TableFlags
from isoseist.cli.terminal import terminal
from isoseist.core.messages import message
from isoseist.core.spelling import renamed_settings

app = typer.Typer()


@dataclass
class Plane:
    """One earthquake's fault plane and size."""

    strike: Annotated[
        float | None, typer.Option(help="In degrees clockwise from north, with the plane dipping to the right.")
    ] = None
    dip: Annotated[float | None, typer.Option(help="The plane's dip, from 0 to 90°.")] = None
    rake: Annotated[
        float | None, typer.Option(help="In degrees: 0 is left-lateral, 90 reverse, 180 right-lateral and -90 normal.")
    ] = None
    mw: Annotated[float | None, typer.Option(help="The moment magnitude.")] = None

    def settings(self) -> dict[str, Any]:
        return {"strike_deg": self.strike, "dip_deg": self.dip, "rake_deg": self.rake, "mw": self.mw}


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


def _print_one(row: Mapping[str, Any]) -> None:
    for number in (1, 2):
        angles = {name: row[f"{name}{number}_deg"] for name in ("strike", "dip", "rake")}
        terminal.say(message("stress_line_plane", number=number, **angles))
    for axis in "tbp":
        azimuth, plunge = row[f"{axis}_azimuth_deg"], row[f"{axis}_plunge_deg"]
        terminal.say(message("stress_line_axis", name=axis.upper(), azimuth=azimuth, plunge=plunge))
    components = ", ".join(f"M{name} {row[f'm{name}']:.4g}" for name in ("rr", "tt", "pp", "rt", "rp", "tp"))
    terminal.say(message("stress_line_tensor", components=components))
    if math.isfinite(row["moment_n_m"]):
        terminal.say(message("stress_line_moment", moment_n_m=row["moment_n_m"], mw=row["mw"]))
    share = row["double_couple_share"]
    if row["regime"] == "U":
        terminal.say(message("stress_line_regime_unknown", share=share))
    else:
        terminal.say(message("stress_line_regime", regime=row["regime"], shmax_deg=row["shmax_deg"], share=share))


def _print_all(rows: Sequence[Mapping[str, Any]]) -> None:
    def angles(row: Mapping[str, Any], *names: str) -> str:
        return "/".join(f"{row[f'{name}_deg']:z.0f}" for name in names)

    table = [
        {
            "name": row["name"],
            "mw": row["mw"],
            **{f"plane {n}": angles(row, f"strike{n}", f"dip{n}", f"rake{n}") for n in (1, 2)},
            **{axis.upper(): angles(row, f"{axis}_azimuth", f"{axis}_plunge") for axis in "tbp"},
            "regime": row["regime"],
            "shmax_deg": row["shmax_deg"],
        }
        for row in rows
    ]
    print_table(table, {"mw": ".2f", "shmax_deg": ".0f"})


@app.command(epilog="Example: isoseist stress mechanism --strike 250 --dip 31 --rake 74 --mw 7.2")
@grouped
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
    """Convert between a moment tensor, its principal axes and its nodal planes."""
    from isoseist.stress.operations.mechanisms import MechanismSettings, convert_mechanisms
    from isoseist.stress.operations.parsing import parse_numbers

    settings = MechanismSettings(
        file=file,
        tensor=parse_numbers(other.tensor, 6, "tensor", "2.2e17,-3.8e17,1.6e17,16e17,3.2e17,1.6e17"),
        axes=parse_numbers(other.axes, 4, "axes", "340,49,177,40"),
        moment_n_m=other.moment,
        table_options=TableFlags(column, sheet, encoding).options("strike=STK"),
        **plane.settings(),
    )
    destination = Writing(out, lang, report, overwrite, quiet).destination if out else None
    with renamed_settings(moment_n_m="moment"):
        mechanisms = convert_mechanisms(settings, destination)
    rows = [earthquake.described() for earthquake in mechanisms.earthquakes]
    if as_json:
        print_json({"format": 1, "mechanisms": rows}, mechanisms.notes)
    elif out:
        print_outcome(message("stress_outcome_mechanisms", count=len(rows)), mechanisms.notes, out, report, quiet)
    else:
        if file is None:
            _print_one(rows[0])
        else:
            _print_all(rows)
        print_notes(mechanisms.notes, with_assumptions=not quiet)
