"""Joining the reports of one earthquake, the most trusted first, and saying where they come from."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.declustering import CLUSTER, ROLE
from isoseist.catalog.merging.pairs import disowned_events
from isoseist.catalog.solutions import Solutions
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Ints, Texts, coded, texts
from isoseist.core.errors import InputError, choose_from
from isoseist.files.tables.columns import Column
from isoseist.files.tables.origins import is_no_earthquake

SomeSolutions = TypeVar("SomeSolutions", bound=Solutions)

AGENCY_COUNT, POSSIBLE_DUPLICATE = "agency_count", "possible_duplicate"
_LISTS, _APART = ("agencies", "sources"), "; "
_USGS = re.compile(r"(?i)(?<![\w-])(us|usgs|neic?|neis|pde[wq]?|cgs|uscgs)(?![\w-])")
_SHARED = ("id", "place", "event_type", *_LISTS)
_OUTDATED = (ROLE, CLUSTER, LIKELY_BLAST, AGENCY_COUNT, POSSIBLE_DUPLICATE, "event")


def traceable(bulletins: Mapping[str, Bulletin]) -> dict[str, Bulletin]:
    """With an agency and a file for every solution. A header that unlike files share may mean unlike things in them."""
    layouts = {frozenset(bulletin.columns) - {*_SHARED, *_OUTDATED} for bulletin in bulletins.values()}
    uses = Counter(header for layout in layouts for header in layout)
    parts = {}
    for name, bulletin in bulletins.items():
        origins, magnitudes, ids = bulletin.origins, bulletin.magnitudes, texts(bulletin.text("id"))
        origins = replace(
            origins,
            agency=_either(origins.agency, texts([name])),
            file=_either(origins.file, texts([name])),
            id=_either(ids[origins.event], origins.id),
        )
        magnitudes = replace(
            magnitudes, agency=_either(magnitudes.agency, origins.agency[origins.is_preferred][magnitudes.event])
        )
        sources = texts(
            f"{file} {own or f'row {row}'}"
            for file, own, row in zip(origins.file, origins.id, origins.row.tolist(), strict=True)
        )
        lists = (_joined(origins.event, names) for names in (origins.agency, sources))
        # A bulletin that was merged before brings its own lists.
        columns = {key: Column(_either(texts(bulletin.text(key)), own)) for key, own in zip(_LISTS, lists, strict=True)}
        for header, column in bulletin.columns.items():
            if header not in (*_OUTDATED, *_LISTS):
                columns[f"{header} ({name})" if uses[header] > 1 else header] = column
        parts[name] = replace(bulletin, origins=origins, magnitudes=magnitudes, columns=columns)
    return parts


def _either(own: Texts, otherwise: Texts) -> Texts:
    return np.where(own == "", otherwise, own)


def _joined(events: Ints, names: Texts) -> Texts:
    """Each event's distinct names, from names in order of events."""
    starts = np.flatnonzero(np.diff(events, prepend=-1))
    lists, ends = names[starts], np.append(starts[1:], len(names))
    for event in np.flatnonzero(ends - starts > 1).tolist():
        every = _APART.join(names[starts[event] : ends[event]]).split(_APART)
        lists[event] = _APART.join({name.casefold(): name for name in every}.values())
    return lists


def combined(parts: Mapping[str, Bulletin], group: Ints, prefer: Sequence[str]) -> Bulletin:
    """`group` numbers the merged event of each event of all parts in turn."""
    every = Bulletin.joined(list(parts.values()))
    source = np.repeat(texts(parts), list(map(len, parts.values())))
    known = {
        name.casefold(): name for name in dict.fromkeys((*source, *every.origins.agency, *every.magnitudes.agency))
    }
    for name in prefer:
        if name.casefold() not in known:
            raise InputError.from_code("merge_agency_unknown", remedy=choose_from(name, known.values()), name=name)
    places = {name.casefold(): place for place, name in reversed(list(enumerate(prefer)))}

    def rank(names: Texts) -> Ints:
        distinct, which = coded(names)
        return np.array([places.get(name.casefold(), len(prefer)) for name in distinct], dtype=np.int64)[which]

    # A report that its agency has disowned comes last, and does not disown the valid reports of its event.
    is_disowned = disowned_events(every)
    is_overruled = is_disowned & (np.bincount(group, ~is_disowned) > 0)[group]

    def regrouped(rows: SomeSolutions) -> SomeSolutions:
        trust = np.minimum(rank(rows.agency), rank(source)[rows.event])
        return rows.regrouped(group[rows.event], is_disowned[rows.event].astype(np.int64), trust)

    order = np.lexsort((np.minimum(rank(every.origin.agency), rank(source)), is_disowned, group))
    columns = {}
    for name, column in every.columns.items():
        cells = texts(column)
        if name in _LISTS:
            columns[name] = Column(_joined(group[order], cells[order]))
            continue
        filled = order[cells[order] != ""][::-1]
        if name == "event_type":
            filled = filled[~is_overruled[filled]]
            # An agency that knows of a blast is believed before one that says "earthquake" by default.
            filled = filled[np.argsort([is_no_earthquake(kind) for kind in cells[filled]], kind="stable")]
        own = np.full(group.max() + 1, "", dtype=object)
        own[group[filled]] = cells[filled]
        columns[name] = Column(own)
    lists, which = coded(columns["agencies"])
    columns[AGENCY_COUNT] = Column(texts(str(len(set(_USGS.sub("usgs", one).split(_APART)))) for one in lists)[which])
    return replace(every, origins=regrouped(every.origins), magnitudes=regrouped(every.magnitudes), columns=columns)
