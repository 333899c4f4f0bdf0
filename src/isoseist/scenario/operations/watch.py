"""The loop that polls an FDSN event service and writes a briefing for each new or revised earthquake."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from isoseist.core.bounds import Bounds
from isoseist.core.errors import IsoseistError
from isoseist.core.messages import message, quoted, setting_name
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.formats.fdsn import LONGEST_WAIT_S, EventService, TransientError
from isoseist.files.output.destination import Destination
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.input_checks import check_inputs
from isoseist.scenario.operations.inputs import RegionSettings
from isoseist.scenario.operations.run import summarise
from isoseist.scenario.plausible import WATCH_RANGES
from isoseist.scenario.run import run_scenario
from isoseist.scenario.watch import Poll, Watch

# While it waits, the watch reports progress this often, which is how soon it can be cancelled.
_WAIT_STEP_S = 0.2


@dataclass(frozen=True, kw_only=True)
class WatchSettings:
    """`service` is the service's address. `days` is how far back to look for earthquakes and their revisions."""

    service: str
    region: Bounds
    inputs: RegionSettings = field(default_factory=RegionSettings)
    min_magnitude: float = 5.0
    days: float = 3.0
    interval_s: float = 60.0
    timeout_s: float = 30.0
    once: bool = False


@dataclass(frozen=True)
class WatchEvent:
    """Something that happened during a watch. `folder` is the briefing that it concerns, if there is one."""

    kind: Literal["started", "briefed", "remark", "recovered", "warning", "withdrawn", "failed"]
    text: str
    folder: Path | None = None

    @property
    def is_warning(self) -> bool:
        return self.kind in ("warning", "withdrawn", "failed")


def watch_service(
    settings: WatchSettings,
    destination: Destination,
    on_event: Callable[[WatchEvent], None],
    progress: Progress = no_progress,
) -> Poll:
    """Poll the service until `progress` cancels the watch, or poll it once and return that poll's outcome.

    Each earthquake gets a folder in the destination, which may hold those of earlier watches. A poll that fails is
    reported and tried again, except that with `settings.once` its error is raised.
    """
    from isoseist.scenario.report.folder import write_scenario

    def brief(earthquake: Earthquake, folder: Path) -> None:
        scenario = run_scenario(earthquake, **arguments, progress=progress)
        write_scenario(scenario, folder, language=destination.language, report=destination.report)
        title = f"{earthquake.scale} {earthquake.magnitude:g} {earthquake.name}".strip()
        page = folder / ("report.html" if destination.report else "summary.json")
        on_event(
            WatchEvent("briefed", message("watch_briefed", title=title, outcome=summarise(scenario), path=page), folder)
        )
        for note in earthquake.notes:
            if note.kind == "warning":
                on_event(WatchEvent("warning", quoted(note.about(title)), folder))

    with replace(destination, overwrite=True).reserved(), renamed_settings(crs="exposure_crs"):
        watch = Watch(
            service=EventService(settings.service, settings.timeout_s),
            region=settings.region,
            folder=destination.folder,
            brief=brief,
            min_magnitude=settings.min_magnitude,
            days=settings.days,
        )
        progress(message("stage_scenario_reading"), 0)
        arguments = settings.inputs.read()
        for note in _starting_warnings(settings, arguments):
            on_event(WatchEvent("warning", quoted(note)))
        on_event(WatchEvent("started", message("watch_started", url=watch.service.url)))
        previous = Poll([], [], [])
        while True:
            progress(message("stage_watch_polling"), 0)
            wait_s = settings.interval_s
            try:
                poll = watch.poll()
            except IsoseistError as error:
                if settings.once:
                    raise
                poll = Poll([], [], [error.cause], remarks=previous.remarks)
                if isinstance(error, TransientError):
                    wait_s = max(wait_s, min(error.wait_s, LONGEST_WAIT_S))
            _report_changes(previous, poll, on_event)
            if settings.once:
                return poll
            previous = poll
            _wait(wait_s, progress)


def _starting_warnings(settings: WatchSettings, arguments: dict[str, Any]) -> list[Note]:
    notes = []
    for name, plausible in WATCH_RANGES.items():
        if not (settings.once and name == "interval_s"):
            notes += plausible.warnings(setting_name(name), getattr(settings, name))
    notes += [note for note in arguments["model"].notes() if note.kind == "warning"]
    return [*notes, *check_inputs(settings.region, arguments["shaping"], arguments["soil"], arguments["exposure"])]


def _report_changes(previous: Poll, poll: Poll, on_event: Callable[[WatchEvent], None]) -> None:
    """A remark or a failure that lasts is reported once, and so is the end of all failures."""
    for folder, reason in poll.reasons.items():
        on_event(WatchEvent("withdrawn", message("watch_withdrawn", folder=folder, reason=reason), folder))
    for remark in poll.remarks:
        if remark not in previous.remarks:
            on_event(WatchEvent("remark", remark))
    for failure in poll.failures:
        if failure not in previous.failures:
            on_event(WatchEvent("failed", message("watch_failure", cause=failure)))
    if previous.failures and not poll.failures:
        on_event(WatchEvent("recovered", message("watch_recovered")))


def _wait(seconds: float, progress: Progress) -> None:
    stage, end = message("stage_watch_waiting"), time.monotonic() + seconds
    while (remaining_s := end - time.monotonic()) > 0:
        progress(stage, 1 - remaining_s / seconds)
        time.sleep(min(remaining_s, _WAIT_STEP_S))
