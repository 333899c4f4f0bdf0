"""Events that bulletins list under the same id.

How far an id is trusted depends on its form. A registered id, such as the ISC's or ComCat's, identifies one
earthquake in any file. A row number identifies none. Any other id counts if most of the ids that two bulletins share
agree in time.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging.pairs import DAY_S, Pairs, Reports
from isoseist.core.arrays import Ints
from isoseist.files.formats.event_ids import short_id

_ID_HEADER = re.compile(r"(?i)(.*[ _-])?(event|ev|contributor|isc|iscgem|usgs|comcat|gcmt)?ids?")
_ISC_ID = re.compile(r"(?i)(?:isc[-_ ]?(?:gem)?(?:sup)?[-_: ]?|smi:isc/evid=)(\d+)")
_ISC_NAME = re.compile(r"(?i)isc([-_ ]?gem.*)?|isf")
# Such as us7000abcd, nc71377596, gfz2021inzw and C200501181530A.
_REGISTERED = re.compile(r"(?=.{8})[a-z]+\d+[a-z][a-z\d]*|(us[a-z]?|ak|ci|hv|nc|nn|pr|uu|uw)\d{7,}|official\d{14}.*")
_NUMBERED = re.compile(r"(\D*)(\d{1,18})")
_LARGEST_ROW_NUMBER, _MIN_SEQUENCE_LENGTH = 99_999, 3
# How far two reports with the same id may differ. A registered id also bridges a clock in local time.
_SAME_S, _SAME_KM, _SAME_REGISTERED_S = 600.0, 1000.0, DAY_S


@dataclass(frozen=True, eq=False)
class EventIds:
    """The events of a bulletin by each of their ids, and the ids that are registered."""

    events: dict[str, list[int]]
    registered: set[str]

    @classmethod
    def of(cls, bulletin: Bulletin) -> "EventIds":
        events: defaultdict[str, set[int]] = defaultdict(set)
        registered = set()
        for event, written, is_of_isc in _written_ids(bulletin):
            key = short_id(written).casefold().removesuffix(".0").removeprefix("gcmt")
            if number := _ISC_ID.fullmatch(written) or _ISC_ID.fullmatch(key):
                key = number[1]
            if number or _REGISTERED.fullmatch(key):
                registered.add(key)
            elif is_of_isc and key.isdecimal():
                key = key.lstrip("0")
                registered.add(key)
            events[key].add(event)
        # A table of the ISC's solutions may have been numbered anew.
        if {"1", "2"} <= events.keys():
            registered = {key for key in registered if not key.isdecimal() or int(key[:18]) > _LARGEST_ROW_NUMBER}
        numbering = _row_numbers([key for key in events if key not in registered])
        kept = {
            key: sorted(indices)
            for key, indices in events.items()
            if key in registered or (len(indices) == 1 and key not in numbering and re.search(r"\d", key))
        }
        return cls(kept, registered)

    def renumbered(self, numbers: Ints) -> "EventIds":
        """Replace each event's index by `numbers[event]`."""
        new = numbers.tolist()
        events = {key: sorted({new[event] for event in indices}) for key, indices in self.events.items()}
        return EventIds(events, self.registered)


def _written_ids(bulletin: Bulletin) -> list[tuple[int, str, bool]]:
    """List each event's ids as the file has them, and whether a bare number there is an id of the ISC."""
    ids = []
    is_isc_format = bool(_ISC_NAME.fullmatch(bulletin.format))
    isc_agencies = {agency for agency in set(bulletin.origin.agency) if _ISC_NAME.fullmatch(agency)}
    for header in filter(_ID_HEADER.fullmatch, bulletin.columns):
        if header != "id" and not re.search(r"(?i)ids$|ev|contributor|isc|usgs|comcat|gcmt", header):
            continue  # such as the id of a zone or a cluster
        for event, (cell, agency) in enumerate(zip(bulletin.text(header), bulletin.origin.agency, strict=True)):
            is_of_isc = "isc" in header.lower() or (header == "id" and (is_isc_format or agency in isc_agencies))
            ids += [(event, item.strip(), is_of_isc) for item in re.split(r"[,|]|; ", cell) if item.strip()]
    # A bulletin that was merged before lists "file id" or "file row 5" for each of its reports.
    for event, cell in enumerate(bulletin.text("sources")):
        for source in cell.split("; "):
            file, _, written = source.rpartition(" ")
            if file and not file.endswith(" row"):
                ids.append((event, written, False))
    return ids


def _row_numbers(keys: list[str]) -> set[str]:
    """Find the ids that only number a file's rows: small numbers, and sequences such as 2020001, 2020002, 2020003."""
    by_prefix: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for key in keys:
        if parts := _NUMBERED.fullmatch(key):
            by_prefix[parts[1]][key] = int(parts[2])
    row_numbers: set[str] = set()
    for numbers in by_prefix.values():
        steps = np.diff(sorted(numbers.values()))
        is_sequence = len(numbers) >= _MIN_SEQUENCE_LENGTH and np.median(steps) <= 1
        row_numbers.update(key for key, number in numbers.items() if is_sequence or number <= _LARGEST_ROW_NUMBER)
    return row_numbers


def pairs_by_id(first: Reports, first_ids: EventIds, second: Reports, second_ids: EventIds) -> tuple[Pairs, Pairs]:
    """Give the pairs that a shared id joins, and those that share a registered id but are too far apart in time."""
    is_registered_by_pair: dict[tuple[int, int], bool] = {}
    for key in sorted(first_ids.events.keys() & second_ids.events.keys()):
        pair = first_ids.events[key][0], second_ids.events[key][0]
        if key in first_ids.registered and key in second_ids.registered:
            is_registered_by_pair[pair] = True
        else:
            is_registered_by_pair.setdefault(pair, False)
    first_rows, second_rows = np.array(list(is_registered_by_pair), dtype=np.int64).reshape(-1, 2).T
    is_registered = np.array(list(is_registered_by_pair.values()), dtype=bool)
    pairs = Pairs.between(first, second, first_rows, second_rows)
    (starts, ends), (other_starts, other_ends) = first.interval(), second.interval()
    gap_s = np.maximum(starts[first_rows] - other_ends[second_rows], other_starts[second_rows] - ends[first_rows])
    agrees = (gap_s <= _SAME_S) & (pairs.distance_km <= _SAME_KM)
    is_one_numbering = 2 * agrees.sum() > len(agrees)
    joined = np.where(is_registered, gap_s <= _SAME_REGISTERED_S, agrees & is_one_numbering)
    return pairs.take(joined), pairs.take(is_registered & ~joined)


def repeats_by_id(reports: Reports, ids: EventIds) -> Pairs:
    """Pair the first entry of each registered id in a bulletin with its later entries, which are revisions."""
    entries = [(events[0], later) for events in ids.events.values() for later in events[1:]]
    pairs = Pairs.between(reports, reports, *np.array(entries, dtype=np.int64).reshape(-1, 2).T)
    return pairs.take(np.abs(pairs.time_s) <= _SAME_S)
