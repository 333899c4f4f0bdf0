"""`isoseist monitor calibrate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Column, Encoding, Sheet, Writing, pairs_of, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display

app = typer.Typer()

_AS_FLAGS = {"with from_s and to_s": "with --from-s and --to-s", "from_s and to_s count": "--from-s and --to-s count"}


@dataclass
class Records:
    """What a table of tests has columns for."""

    kind: Annotated[
        str | None, typer.Option(help="pulse (the default); a sine on the input, coil or table; or event.")
    ] = None
    amplitude: Annotated[str | None, typer.Option(help="Of the drive, from zero to peak, such as 30mV.")] = None
    frequency: Annotated[float | None, typer.Option(help="Of the sine, in Hz; found by default.")] = None
    from_s: Annotated[float | None, typer.Option(help="Skip so many seconds of each record.")] = None
    to_s: Annotated[float | None, typer.Option(help="Stop so many seconds after its first sample.")] = None
    step: Annotated[float | None, typer.Option(help="The time step in seconds, if the samples have no times.")] = None
    component: Annotated[str | None, typer.Option(help="A channel such as EHZ, or a column's name or number.")] = None


@dataclass
class Delays:
    reference: Annotated[
        str | None, typer.Option(metavar="POINT", help="The point that delays count from; the first by default.")
    ] = None
    band: Annotated[str | None, typer.Option(metavar="HZ,HZ", help="For delays; from 0.5 Hz up by default.")] = None
    max_delay: Annotated[float, typer.Option(help="The longest delay to seek, in seconds.")] = 2.0

    def band_hz(self) -> tuple[float, float] | None:
        from isoseist.core import InputError

        try:
            low, high = map(float, self.band.split(",")) if self.band else (0, 0)
        except ValueError:
            raise InputError(f"--band {self.band} is no band", "Write its ends in Hz, as 1,15.") from None
        return (low, high) if self.band else None


@app.command(
    "calibrate",
    epilog="Example: isoseist monitor calibrate tests.csv --channels channels.csv --against last.csv --out results",
)
@grouped
@remedies_as_flags()
def calibrate(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Records, or one table of tests.")],
    writing: Writing,
    records: Records,
    delays: Delays,
    channels: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of each channel's constants.")] = None,
    constant: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Of all channels, such as generator_v_s_m=74. May be repeated."),
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="DIR|FILE", help="The last calibration: its folder, StationXML or a table.")
    ] = None,
    allowed_change: Annotated[float, typer.Option(help="Since the last calibration, in %; more is flagged.")] = 5.0,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """Find seismometers' period, damping, gain and linearity, their changes, and delays between points.

    --encoding serves every text table. --sheet and --column serve the tests, and any other table that has that
    sheet or column.
    """
    from isoseist.core import InputError
    from isoseist.monitoring.calibration.run import SensorSettings, calibrate_sensors
    from isoseist.monitoring.report.calibration import finding, write_sensors
    from isoseist.render.language import Words

    writing.check()
    settings = SensorSettings(
        kind=records.kind,
        amplitude=records.amplitude,
        frequency_hz=records.frequency,
        from_s=records.from_s,
        to_s=records.to_s,
        step_s=records.step,
        component=records.component,
        constants=pairs_of(constant, "--constant", "generator_v_s_m=74"),
        tolerance_percent=allowed_change,
        reference=delays.reference,
        band_hz=delays.band_hz(),
        max_delay_s=delays.max_delay,
    )
    columns = pairs_of(column, "--column", "amplitude=Uг")
    with progress_display(writing.quiet) as progress:
        try:
            result = calibrate_sensors(
                files,
                settings,
                channels=channels,
                against=against,
                columns=columns,
                sheet=sheet,
                encoding=encoding,
                progress=progress,
            )
        except InputError as error:
            for keys, flags in _AS_FLAGS.items() if error.file in files else ():
                error.remedy = error.remedy.replace(keys, flags)
            raise
        progress("Writing", 0.9)
        write_sensors(result, **writing.options)
    print_outcome(finding(result, Words("en")), result.notes, writing.out, writing.report, writing.quiet)
