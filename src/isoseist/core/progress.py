"""How long work reports its progress, and how it is cancelled."""

import threading
from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of a stage, which is a `Message`, and the share of that stage that is done."""


class Cancelled(BaseException):
    """Raised by a progress callback to stop the work. Like KeyboardInterrupt, no handler of errors catches it."""


def no_progress(stage: str, share: float) -> None:
    """The default, for callers that show none."""


def cancellable(stop: threading.Event, progress: Progress = no_progress) -> Progress:
    """A callback that cancels the work at its next report once `stop` is set. Earlier results stay whole."""

    def report(stage: str, share: float) -> None:
        if stop.is_set():
            raise Cancelled
        progress(stage, share)

    return report
