"""A campaign's tests joined with their records, channel by channel."""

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
class ChannelTest:
    """One test of one channel. A sine that was read off elsewhere has no record."""

    name: str
    entry: Entry
    record: Record | None

    @property
    def code(self) -> str:
        return self.record.code if self.record else ""

    @property
    def skipped_s(self) -> float:
        """The time from the file's first sample to the record's, in seconds."""
        rate_hz = self.record.rate_hz if self.record else 1
        return round(float(np.nan_to_num(self.entry.from_s)) * rate_hz) / rate_hz

    @property
    def label(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.entry.file))))


@dataclass
class Failures:
    """The errors of the records that gave no result. Such a record does not stop the others."""

    errors: list[tuple[ChannelTest, InputError]] = field(default_factory=list)

    def add(self, test: ChannelTest, error: InputError) -> None:
        if error.file is None:
            error.file, error.where = test.entry.path, error.where or test.code or None
        self.errors.append((test, error))

    @contextmanager
    def catching(self, test: ChannelTest) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(test, error)

    @property
    def notes(self) -> list[Note]:
        return [
            warning("sensor_record_unused", cause=error.cause, remedy=error.remedy).about(test.label)
            for test, error in self.errors
        ]


def read_channel_tests(
    entries: Sequence[Entry], table: Path | None, failures: Failures, options: TableOptions
) -> tuple[list[ChannelTest], list[Note]]:
    """Read each test's records. An unreadable file or a missing channel is an error in the list, and is raised."""
    read = functools.lru_cache(maxsize=4)(functools.partial(read_records, options=options))
    tests, notes, stems = [], [], _stems({entry.path for entry in entries if entry.path})
    for entry in entries:
        if entry.path is None:
            tests.append(ChannelTest(entry.channel or (table.stem if table else ""), entry, None))
            continue
        step_s = None if math.isnan(entry.step_s) else entry.step_s
        records, file_notes = read(entry.path, step_s, entry.component or None)
        notes += file_notes
        with located(table or entry.path, entry.row or None):
            chosen = _chosen(records, entry)
        for record in chosen:
            name = _name(entry, record, len(chosen) > 1, table, stems[entry.path])
            if math.isfinite(entry.start_s):
                record = replace(record, start_s=entry.start_s)
            with failures.catching(ChannelTest(name, entry, record)):
                part = record.between(entry.from_s, entry.to_s)
                tests.append(ChannelTest(name, entry, part))
                missing = int(np.isnan(part.samples).sum())
                if missing:
                    notes.append(warning("sensor_gaps", count=missing).about(tests[-1].label))
    return tests, notes


def _stems(paths: set[Path]) -> dict[Path, str]:
    """Name each file by its stem or, where two share a stem, by as much of its path as tells them apart."""
    stems, by_stem = {}, defaultdict(list)
    for path in paths:
        by_stem[path.stem].append(path.absolute())
    for path in paths:
        namesakes = by_stem[path.stem]
        tails = (path.absolute().parts[-count:] for count in range(1, len(path.absolute().parts) + 1))
        unique = (tail for tail in tails if sum(other.parts[-len(tail) :] == tail for other in namesakes) == 1)
        stems[path] = "/".join(next(unique, (path.stem,))) if len(namesakes) > 1 else path.stem
    return stems


def _name(entry: Entry, record: Record, is_one_of_several: bool, table: Path | None, stem: str) -> str:
    if entry.channel and is_one_of_several:
        return f"{entry.channel}.{record.column or record.code.rpartition('.')[2]}"
    if entry.channel:
        return entry.channel
    if record.code or (table and (record.column or entry.component)):
        return record.code or record.column or entry.component
    # The plain files of a table belong to one channel, except those of an event. Without a table each is a channel.
    if table and entry.kind != EVENT:
        return table.stem
    return f"{stem}.{record.column}" if is_one_of_several else stem


def _chosen(records: list[Record], entry: Entry) -> list[Record]:
    """Select the records that the component names; or else those that the channel names; or else all."""
    if records[0].column or (not records[0].code and len(records) == 1):
        return [record for record in records if record.column.casefold() == entry.channel.casefold()] or records
    named = [record for record in records if is_named(record.code, entry.component or entry.channel)]
    stations = {record.code.rpartition(".")[0] for record in records}
    if not named and (entry.component or (entry.channel and len(stations) > 1)):
        wanted = entry.component or entry.channel
        remedy = choose_from(wanted, [record.code for record in records])
        raise InputError.from_code("sensor_channel_not_in_file", remedy=remedy, wanted=wanted)
    return named or records
