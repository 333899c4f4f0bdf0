"""Where an operation writes its results, and how."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from isoseist.files.folder import check_destination, reserved


class WriterArguments(TypedDict):
    folder: Path
    language: str
    report: bool
    overwrite: bool


@dataclass(frozen=True)
class Destination:
    """A folder of results. Without `report` it gets the tables and summary.json only."""

    folder: Path
    language: str = "en"
    report: bool = True
    overwrite: bool = False

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Refuse a folder that cannot take the results before the work is done, and keep other runs away from it."""
        with reserved(self.folder):
            check_destination(self.folder, self.overwrite)
            yield

    @property
    def arguments(self) -> WriterArguments:
        """Those that every `write_*` function takes after its result."""
        return {"folder": self.folder, "language": self.language, "report": self.report, "overwrite": self.overwrite}
