"""Collecting the events of an agency's format as text, so that they are checked like the cells of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.assembly import HIGHEST_READ, assemble_records, errors_in, origins_of
from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Magnitudes
from isoseist.core.arrays import texts
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Scale, is_energy_class
from isoseist.core.notes import Note, warning
from isoseist.files.formats.preference import rank_magnitudes
from isoseist.files.formats.quakeml import REJECTED
from isoseist.files.tables.columns import Column
from isoseist.files.tables.origins import checked_magnitudes, read_magnitudes
from isoseist.files.tables.read import Table
from isoseist.files.tables.rows import refuse_too_many

Entry = tuple[int, Mapping[str, str]]
"""A line's number, and its cells by field."""


class _Rows:
    def __init__(self) -> None:
        self.events: list[int] = []
        self.lines: list[int] = []
        self.cells: dict[str, list[str]] = {}

    def add(self, event: int, line: int, cells: Mapping[str, str]) -> None:
        for field in cells:
            if field not in self.cells:
                self.cells[field] = [""] * len(self.lines)
        for field, column in self.cells.items():
            column.append(cells.get(field, ""))
        self.events.append(event)
        self.lines.append(line)

    def table(self, path: Path, needed: Sequence[str]) -> Table:
        cells = {field: [""] * len(self.lines) for field in needed} | self.cells
        lines = np.array(self.lines, dtype=np.int64)
        return Table(path, lines, cells, {field: field for field in cells}, list(cells), row_word="line")


class BulletinBuilder:
    """Collects events one by one, and then checks and converts all their cells at once."""

    def __init__(self, path: Path, format: str) -> None:
        self.path, self.format = path, format
        self.notes: list[Note] = []
        self._events, self._origins, self._magnitudes = _Rows(), _Rows(), _Rows()
        self._disagreements: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self._events.lines)

    def add_unranked(
        self, line: int, columns: Mapping[str, str], origins: Sequence[Entry], magnitudes: Sequence[Entry]
    ) -> None:
        """Add an event with its preferred origin first, from a format that marks no magnitude as preferred."""
        ranking = rank_magnitudes([cells for _, cells in magnitudes], origins[0][1] if origins else {})
        self.add(line, columns, origins, [magnitudes[index] for index in ranking.order], ranking.disagreement)

    def add(
        self,
        line: int,
        columns: Mapping[str, str],
        origins: Sequence[Entry],
        magnitudes: Sequence[Entry],
        disagreement: str = "",
    ) -> None:
        """Add an event, its preferred origin and magnitude first. `disagreement` is from a `MagnitudeRanking`."""
        if disagreement:
            self._disagreements[len(self)] = disagreement
        for rows, entries in ((self._origins, origins or [(line, {})]), (self._magnitudes, magnitudes)):
            for entry in entries:
                rows.add(len(self), *entry)
        self._events.add(len(self), line, columns)
        refuse_too_many(len(self))

    def bulletin(self, stated: Scale | None) -> EventRecords:
        if not len(self):
            raise InputError.from_code("bulletin_empty", file=self.path)
        table = self._origins.table(self.path, ("time", "lon", "lat", "id"))
        origins, _ = origins_of(table, np.array(self._origins.events), None, is_typed=False)
        magnitudes, notes = self._checked_magnitudes(stated)
        columns = {name: Column(cells) for name, cells in self._events.cells.items()}
        origins = replace(origins, id=texts(table.text("id")))
        return assemble_records(
            origins,
            magnitudes,
            columns,
            self.format,
            self.notes + notes + self._disagreement_notes() + self._rejection_notes(),
        )

    def _disagreement_notes(self) -> list[Note]:
        if not self._disagreements:
            return []
        ids = self._events.cells.get("id", [""] * len(self))
        events = [f"{ids[event] or self._events.lines[event]} ({text})" for event, text in self._disagreements.items()]
        return [warning("magnitudes_spread", file=self.path.name, count=len(events), events=abridge(events))]

    def _rejection_notes(self) -> list[Note]:
        """Name the events whose only magnitude is one that its agency has rejected."""
        if "magnitude_status" not in self._events.cells:
            return []
        table = self._events.table(self.path, ["id", "magnitude_status"])
        listed = zip(table.text("id"), table.rows, table.text("magnitude_status"), strict=True)
        events = [event_id or line for event_id, line, status in listed if status == REJECTED]
        if not events:
            return []
        return [warning("magnitudes_rejected", file=self.path.name, count=len(events), events=abridge(events))]

    def _checked_magnitudes(self, stated: Scale | None) -> tuple[Magnitudes, list[Note]]:
        table = self._magnitudes.table(self.path, ("magnitude", "magnitude_type", "agency", "conversion"))
        labels, notes = texts(table.text("magnitude_type")), list[Note]()
        if stated is not None and len(table):
            _, scales, notes = read_magnitudes(
                table, stated, only_named=True, highest=HIGHEST_READ, keep_approximate=True
            )
            labels = texts(
                label if Scale.named(label) else scale for label, scale in zip(labels, scales.tolist(), strict=True)
            )
        magnitudes = Magnitudes(
            event=np.array(self._magnitudes.events, dtype=np.int64),
            value=np.array(np.nan),
            type=labels,
            error=errors_in(table, "magnitude_error"),
            step=table.numbers("magnitude_step"),
            agency=texts(table.text("agency")),
            conversion=texts(table.text("conversion")),
        )
        is_class = np.array(list(map(is_energy_class, labels)), dtype=bool)
        values = checked_magnitudes(table, "magnitude", is_class, HIGHEST_READ)
        return replace(magnitudes, value=values).take(np.isfinite(values)), notes
