"""`isoseist monitor calibrate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Writing, pairs_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import TableFlags
from isoseist.core.errors import InputError
from isoseist.core.spelling import renamed_settings

app = typer.Typer()


@dataclass
class Records:
    """The flags that stand for columns of a table of tests."""

    kind: Annotated[
        str | None, typer.Option(help="The kind of test: pulse (the default); input, coil or table for a sine; event.")
    ] = None
    amplitude: Annotated[str | None, typer.Option(help="The drive's zero-to-peak amplitude, such as 30mV.")] = None
    frequency: Annotated[float | None, typer.Option(help="The sine's frequency in Hz; estimated by default.")] = None
    from_s: Annotated[float | None, typer.Option(help="Skip this many seconds of each record.")] = None
    to_s: Annotated[float | None, typer.Option(help="Stop this many seconds after a record's first sample.")] = None
    step: Annotated[float | None, typer.Option(help="The time step in seconds, if the samples have no times.")] = None
    component: Annotated[str | None, typer.Option(help="A channel such as EHZ, or a column's name or number.")] = None


@dataclass
class Delays:
    reference: Annotated[
        str | None, typer.Option(metavar="POINT", help="The point that delays count from; the first by default.")
    ] = None
    band: Annotated[
        str | None, typer.Option(metavar="HZ,HZ", help="The frequency band for delays; from 0.5 Hz up by default.")
    ] = None
    max_delay: Annotated[float, typer.Option(help="The longest delay to search for, in seconds.")] = 2.0

    def band_hz(self) -> tuple[float, float] | None:
        if not self.band:
            return None
        try:
            low, high = map(float, self.band.split(","))
        except ValueError:
            raise InputError.from_code("monitor_band_malformed", text=self.band) from None
        return low, high


@app.command(
    "calibrate",
    epilog="Example: isoseist monitor calibrate tests.csv --channels channels.csv --against last.csv --out results",
)
@grouped
@renamed_settings(tolerance_percent="allowed_change")
def calibrate(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Records, or one table of tests.")],
    table_flags: TableFlags,
    writing: Writing,
    records: Records,
    delays: Delays,
    channels: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of each channel's constants.")] = None,
    constant: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A constant of all channels, as generator_v_s_m=74. May be repeated."),
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="DIR|FILE", help="The last calibration: its folder, StationXML or a table.")
    ] = None,
    allowed_change: Annotated[float, typer.Option(help="Flag a change since the last calibration above this %.")] = 5.0,
) -> None:
    """Find seismometers' period, damping, gain and linearity, their changes, and delays between points.

    --encoding applies to every text table. --sheet and --column apply to the table of tests, and to any other table
    that has that sheet or column.
    """
    from isoseist.monitoring import SensorSettings
    from isoseist.monitoring.operations.calibration import CalibrationRequest, run_calibration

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
    tables = table_flags.options("amplitude=Uг")
    request = CalibrationRequest(files=files, settings=settings, channels=channels, against=against, tables=tables)
    with progress_display(writing.quiet) as progress:
        outcome = run_calibration(request, writing.destination, progress)
    print_outcome(outcome.finding, outcome.notes, writing.out, writing.report, writing.quiet)
