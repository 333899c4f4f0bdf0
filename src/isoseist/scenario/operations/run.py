"""The briefing for one earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.read import read_observations
from isoseist.core.messages import Message, message, term
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.options import TableOptions
from isoseist.scenario.operations.inputs import EarthquakeSettings, RegionSettings
from isoseist.scenario.run import Scenario, run_scenario


@dataclass(frozen=True, kw_only=True)
class ScenarioSettings:
    """`observations` is a file of reported intensities, which `observed_columns` and `observed_event` describe."""

    earthquake: EarthquakeSettings
    region: RegionSettings = field(default_factory=RegionSettings)
    strike_deg: float | None = None
    observations: Path | None = None
    observed_columns: Mapping[str, str] = field(default_factory=dict)
    observed_event: str | None = None
    keep_outliers: bool = False


def brief_earthquake(
    settings: ScenarioSettings, destination: Destination, progress: Progress = no_progress
) -> Scenario:
    """Estimate an earthquake's intensity and losses, and write its briefing."""
    from isoseist.scenario.report.folder import write_scenario

    with destination.reserved():
        earthquake = settings.earthquake.read()
        progress(message("stage_scenario_reading"), 0)
        # A raster of people is opened only when the earthquake's reach is known.
        with renamed_settings(crs="exposure_crs"):
            scenario = run_scenario(
                earthquake,
                observations=_read_observations(settings),
                observed_event=settings.observed_event,
                keep_outliers=settings.keep_outliers,
                progress=progress,
                **settings.region.read(settings.strike_deg, settings.observations),
            )
        progress(message("stage_scenario_briefing"), 0)
        write_scenario(scenario, **destination.arguments)
    return scenario


def _read_observations(settings: ScenarioSettings) -> Observations | None:
    if settings.observations is None:
        return None
    shared = settings.region.table_options(settings.observations)["observations"]
    options = TableOptions(settings.observed_columns).completed_by(shared)
    unavailable = dict.fromkeys(("layer", "crs", "magnitude_scale"))
    if settings.region.tables.sheet and not options.sheet:
        unavailable["sheet"] = None  # it names a sheet of another workbook
    with renamed_settings(columns="observed_columns", **unavailable):
        return read_observations(settings.observations, **options.keywords)


def summarise(scenario: Scenario) -> Message:
    """State a scenario's peak intensity, alert level and deaths in one line."""
    peak = scenario.intensity.max()
    if not (scenario.losses and scenario.pager and scenario.alert):
        return message("scenario_not_estimated", peak=peak)
    dead, pager = scenario.losses.dead[scenario.period], scenario.pager
    return message(
        "scenario_estimated",
        peak=peak,
        alert=term(scenario.alert),
        low=dead.low,
        high=dead.high,
        pager_low=pager.low,
        pager_high=pager.high,
    )
