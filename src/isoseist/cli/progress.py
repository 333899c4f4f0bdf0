"""What a command prints: progress (a bar on a terminal, a line a stage elsewhere) and its outcome."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from isoseist.cli.printing import print_notes
from isoseist.cli.terminal import terminal
from isoseist.core.messages import joined, message

if TYPE_CHECKING:
    from isoseist.core import Note


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[[str, float], None]]:
    if quiet:
        yield lambda stage, share: None
    elif sys.stderr.isatty():
        yield from _bar()
    else:
        seen: set[str] = set()

        def announce(stage: str, share: float) -> None:
            if stage not in seen:
                seen.add(stage)
                terminal.tell(joined([stage, "..."], " "))

        yield announce


def _bar() -> Iterator[Callable[[str, float], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description:<40}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(terminal.text_of(message("starting")), total=1)
        # Short of 1, because a finished task would stop its clock.
        yield lambda stage, share: bar.update(task, description=terminal.text_of(stage), completed=min(share, 0.999))


def print_outcome(done: str, notes: Sequence["Note"], folder: Path, report: bool, quiet: bool) -> None:
    print_notes(notes)
    if not quiet:
        terminal.say(message("open_result", done=done, path=folder / ("report.html" if report else "summary.json")))
