"""A campaign's entries joined with their records, channel by channel."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, choose_from, located
from isoseist.core.notes import Note, warning
from isoseist.files.tables.options import TableOptions
from isoseist.monitoring.calibration.campaign import EVENT, Entry
from isoseist.monitoring.calibration.records import Record, is_named, read_records


@dataclass(frozen=True, eq=False)
class Take:
    """An entry as it concerns one channel. A sine that was read off elsewhere has no record."""

    name: str
    entry: Entry
    record: Record | None

    @property
    def code(self) -> str:
        return self.record.code if self.record else ""

    @property
    def skipped_s(self) -> float:
        """From the file's first sample to the record's."""
        rate_hz = self.record.rate_hz if self.record else 1
        return round(float(np.nan_to_num(self.entry.from_s)) * rate_hz) / rate_hz

    @property
    def label(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.entry.file))))


@dataclass
class Faults:
    """A record that gives no result costs only itself."""

    found: list[tuple[Take, InputError]] = field(default_factory=list)

    @contextmanager
    def kept(self, take: Take) -> Iterator[None]:
        try:
            with located(take.entry.path, take.code or None):
                yield
        except InputError as error:
            self.found.append((take, error))

    @property
    def notes(self) -> list[Note]:
        return [
            warning("sensor_record_unused", cause=error.cause, remedy=error.remedy).about(take.label)
            for take, error in self.found
        ]


def read_takes(
    entries: Sequence[Entry], table: Path | None, faults: Faults, options: TableOptions
) -> tuple[list[Take], list[Note]]:
    """A file that cannot be read, or a channel that is not in it, is an error in the list and stops the work."""
    read = functools.lru_cache(maxsize=4)(functools.partial(read_records, options=options))
    takes, notes, stems = [], [], _stems({entry.path for entry in entries if entry.path})
    for entry in entries:
        if entry.path is None:
            takes.append(Take(entry.channel or (table.stem if table else ""), entry, None))
            continue
        step_s = None if math.isnan(entry.step_s) else entry.step_s
        records, remarks = read(entry.path, step_s, entry.component or None)
        notes += remarks
        with located(table or entry.path, entry.row or None):
            chosen = _chosen(records, entry)
        for record in chosen:
            name = _name(entry, record, len(chosen) > 1, table, stems[entry.path])
            record = replace(record, start_s=entry.start_s) if math.isfinite(entry.start_s) else record
            with faults.kept(Take(name, entry, record)):
                takes.append(take := Take(name, entry, part := record.between(entry.from_s, entry.to_s)))
                if missing := int(np.isnan(part.samples).sum()):
                    note = warning("sensor_gaps", count=missing)
                    notes.append(note.about(take.label))
    return takes, notes


def _stems(paths: set[Path]) -> dict[Path, str]:
    """Where two files share a stem, as much of their paths as tells them apart."""
    stems, by_stem = {}, defaultdict(list)
    for path in paths:
        by_stem[path.stem].append(path.absolute())
    for path in paths:
        twins = by_stem[path.stem]
        tails = (path.absolute().parts[-count:] for count in range(1, len(path.absolute().parts) + 1))
        tail = next((own for own in tails if sum(one.parts[-len(own) :] == own for one in twins) == 1), (path.stem,))
        stems[path] = "/".join(tail) if len(twins) > 1 else path.stem
    return stems


def _name(entry: Entry, record: Record, is_one_of_several: bool, table: Path | None, stem: str) -> str:
    if entry.channel:
        return entry.channel + f".{record.column or record.code.rpartition('.')[2]}" * is_one_of_several
    if record.code or (table and (record.column or entry.component)):
        return record.code or record.column or entry.component
    # A table's plain files are one channel's, but for an event's. A command's are each its own.
    return table.stem if table and entry.kind != EVENT else stem + f".{record.column}" * is_one_of_several


def _chosen(records: list[Record], entry: Entry) -> list[Record]:
    """Those that the component names; or else those that the channel names, if it names any; or else all."""
    if records[0].column or (not records[0].code and len(records) == 1):
        return [one for one in records if one.column.casefold() == entry.channel.casefold()] or records
    named = [record for record in records if is_named(record.code, entry.component or entry.channel)]
    if not named and (entry.component or (entry.channel and len({one.code.rpartition(".")[0] for one in records}) > 1)):
        wanted = entry.component or entry.channel
        raise InputError.from_code(
            "sensor_channel_not_in_file", remedy=choose_from(wanted, [one.code for one in records]), wanted=wanted
        )
    return named or records
