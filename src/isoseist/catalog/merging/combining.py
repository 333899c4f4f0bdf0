"""Combining the reports of one earthquake, the most trusted first, and recording where they come from."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.declustering import CLUSTER, ROLE
from isoseist.catalog.merging.pairs import withdrawn_events
from isoseist.catalog.solutions import Solutions
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Ints, Texts, coded, texts
from isoseist.core.errors import InputError, choose_from
from isoseist.files.tables.columns import Column
from isoseist.files.tables.origins import is_no_earthquake

SolutionsT = TypeVar("SolutionsT", bound=Solutions)

AGENCY_COUNT, POSSIBLE_DUPLICATE = "agency_count", "possible_duplicate"
_LISTS, _SEPARATOR = ("agencies", "sources"), "; "
_USGS = re.compile(r"(?i)(?<![\w-])(us|usgs|neic?|neis|pde[wq]?|cgs|uscgs)(?![\w-])")
_SHARED = ("id", "place", "event_type", *_LISTS)
_OUTDATED = (ROLE, CLUSTER, LIKELY_BLAST, AGENCY_COUNT, POSSIBLE_DUPLICATE, "event")


def with_provenance(bulletins: Mapping[str, Bulletin]) -> dict[str, Bulletin]:
    """Give every solution an agency and a file. Keep apart the same-named columns of files with different layouts."""
    layouts = {frozenset(bulletin.columns) - {*_SHARED, *_OUTDATED} for bulletin in bulletins.values()}
    header_counts = Counter(header for layout in layouts for header in layout)
    parts = {}
    for name, bulletin in bulletins.items():
        origins, magnitudes, ids = bulletin.origins, bulletin.magnitudes, texts(bulletin.text("id"))
        origins = replace(
            origins,
            agency=_fill_blanks(origins.agency, texts([name])),
            file=_fill_blanks(origins.file, texts([name])),
            id=_fill_blanks(ids[origins.event], origins.id),
        )
        magnitudes = replace(
            magnitudes, agency=_fill_blanks(magnitudes.agency, origins.agency[origins.is_preferred][magnitudes.event])
        )
        sources = texts(
            f"{file} {value or f'row {row}'}"
            for file, value, row in zip(origins.file, origins.id, origins.row.tolist(), strict=True)
        )
        lists = (_distinct_names(origins.event, names) for names in (origins.agency, sources))
        # A bulletin that was merged before brings its own lists.
        columns = {
            key: Column(_fill_blanks(texts(bulletin.text(key)), value))
            for key, value in zip(_LISTS, lists, strict=True)
        }
        for header, column in bulletin.columns.items():
            if header not in (*_OUTDATED, *_LISTS):
                columns[f"{header} ({name})" if header_counts[header] > 1 else header] = column
        parts[name] = replace(bulletin, origins=origins, magnitudes=magnitudes, columns=columns)
    return parts


def _fill_blanks(values: Texts, fallback: Texts) -> Texts:
    return np.where(values == "", fallback, values)


def _distinct_names(events: Ints, names: Texts) -> Texts:
    """Each event's distinct names, from names in order of events."""
    starts = np.flatnonzero(np.diff(events, prepend=-1))
    lists, ends = names[starts], np.append(starts[1:], len(names))
    for event in np.flatnonzero(ends - starts > 1).tolist():
        listed = _SEPARATOR.join(names[starts[event] : ends[event]]).split(_SEPARATOR)
        lists[event] = _SEPARATOR.join({name.casefold(): name for name in listed}.values())
    return lists


def combine_reports(parts: Mapping[str, Bulletin], group: Ints, prefer: Sequence[str]) -> Bulletin:
    """Make one event of each group of reports. `group` gives the merged event of each event of all parts in turn."""
    reports = Bulletin.joined(list(parts.values()))
    source = np.repeat(texts(parts), list(map(len, parts.values())))
    known = {
        name.casefold(): name for name in dict.fromkeys((*source, *reports.origins.agency, *reports.magnitudes.agency))
    }
    for name in prefer:
        if name.casefold() not in known:
            raise InputError.from_code("merge_agency_unknown", remedy=choose_from(name, known.values()), name=name)
    ranks = {name.casefold(): index for index, name in reversed(list(enumerate(prefer)))}

    def rank(names: Texts) -> Ints:
        distinct, which = coded(names)
        return np.array([ranks.get(name.casefold(), len(prefer)) for name in distinct], dtype=np.int64)[which]

    # A report that its agency has withdrawn comes last, and does not invalidate the other reports of its event.
    is_withdrawn = withdrawn_events(reports)
    is_overruled = is_withdrawn & (np.bincount(group, ~is_withdrawn) > 0)[group]

    def regrouped(rows: SolutionsT) -> SolutionsT:
        trust = np.minimum(rank(rows.agency), rank(source)[rows.event])
        return rows.regrouped(group[rows.event], is_withdrawn[rows.event].astype(np.int64), trust)

    order = np.lexsort((np.minimum(rank(reports.origin.agency), rank(source)), is_withdrawn, group))
    columns = {}
    for name, column in reports.columns.items():
        cells = texts(column)
        if name in _LISTS:
            columns[name] = Column(_distinct_names(group[order], cells[order]))
            continue
        filled = order[cells[order] != ""][::-1]
        if name == "event_type":
            filled = filled[~is_overruled[filled]]
            # An agency that knows of a blast is believed before one that says "earthquake" by default.
            filled = filled[np.argsort([is_no_earthquake(kind) for kind in cells[filled]], kind="stable")]
        merged_cells = np.full(group.max() + 1, "", dtype=object)
        merged_cells[group[filled]] = cells[filled]
        columns[name] = Column(merged_cells)
    lists, which = coded(columns["agencies"])
    columns[AGENCY_COUNT] = Column(
        texts(str(len(set(_USGS.sub("usgs", agencies).split(_SEPARATOR)))) for agencies in lists)[which]
    )
    return replace(
        reports, origins=regrouped(reports.origins), magnitudes=regrouped(reports.magnitudes), columns=columns
    )
