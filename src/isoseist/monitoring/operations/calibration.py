"""Calibrating seismic channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.monitoring.calibration.run import SensorCalibration, SensorSettings, calibrate_sensors
from isoseist.monitoring.operations.common import Outcome


@dataclass(frozen=True, kw_only=True)
class CalibrationRequest:
    """The files and the settings of a calibration. They mean the same as the arguments of `calibrate_sensors`."""

    files: Sequence[Path]
    settings: SensorSettings = field(default_factory=SensorSettings)
    channels: Path | None = None
    against: Path | None = None
    tables: TableOptions = field(default_factory=TableOptions)


def run_calibration(
    request: CalibrationRequest, destination: Destination, progress: Progress = no_progress
) -> Outcome[SensorCalibration]:
    """Calibrate the channels of a campaign, and write the folder of results."""
    from isoseist.monitoring.report.calibration import finding, write_sensors

    with destination.reserved():
        progress(message("monitoring_stage_reading"), 0.0)
        result = calibrate_sensors(
            request.files,
            request.settings,
            channels=request.channels,
            against=request.against,
            progress=progress,
            **request.tables.keywords,
        )
        progress(message("writing_results"), 0.9)
        write_sensors(result, **destination.arguments)
    return Outcome(result, finding(result), result.notes)
