"""The order of a route's epochs in time, and of its points along it."""

import re

import numpy as np

from isoseist.core.arrays import Floats, Ints, coded
from isoseist.core.errors import InputError, choose_from
from isoseist.files.tables.date_text import date_in_iso
from isoseist.files.tables.dates import Times

YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"
_BETWEEN_SURVEYS_DAYS, _BETWEEN_REPEATS_DAYS = 20, 3


def epochs_of(labels: list[str], time: Times, point: Ints) -> tuple[list[str], Ints]:
    """The names in order of time, and each reading's epoch."""
    if not all(labels) and not np.isnat(time).any():
        starts = _first_days(time.astype("M8[D]"), point)
        unit = next(unit for unit in ("Y", "M", "D") if len(set(starts.astype(f"M8[{unit}]"))) == len(starts))
        return [str(one) for one in starts.astype(f"M8[{unit}]")], np.searchsorted(starts, time, "right") - 1
    names, which = coded(labels)
    keys = [_order_of(name, time[which == at]) for at, name in enumerate(names)]
    order = sorted(range(len(names)), key=keys.__getitem__)
    return [names[at] for at in order], np.argsort(order)[which]


def _first_days(day: Times, point: Ints) -> Times:
    """A survey starts after a long pause; or after a short one, if its first day mostly repeats points."""
    order, starts, read = np.argsort(day, kind="stable"), [], set[int]()
    days, firsts = np.unique(day[order], return_index=True)
    pauses = np.diff(days.astype(np.int64), prepend=-(10**6))
    for today, pause, own in zip(days, pauses, np.split(point[order], firsts[1:]), strict=True):
        points = set(own.tolist())
        if pause > (_BETWEEN_REPEATS_DAYS if 2 * len(points & read) > len(points) else _BETWEEN_SURVEYS_DAYS):
            starts.append(today)
            read.clear()
        read |= points
    return np.array(starts)


def _order_of(label: str, time: Times) -> str:
    if not np.isnat(time).any():
        return str(time.min())
    if year := re.search(YEAR, label):
        return (not label.isdigit() and date_in_iso(label)) or year[0]
    return label.zfill(9) if label.isdigit() else ""


def base_of(route: str, epochs: list[str], wanted: str | None) -> int:
    """Find the index of the base epoch, which may be named by a part of its name such as its year."""
    if wanted is None:
        return 0
    matches = [epoch for epoch in epochs if epoch == wanted]
    if not matches and len(wanted) > 3:
        matches = [epoch for epoch in epochs if wanted in epoch]
    if len(matches) == 1:
        return epochs.index(matches[0])
    remedy = choose_from(wanted, epochs)
    if route:
        raise InputError.from_code("magnetic_base_epoch_not_on_route", remedy=remedy, epoch=wanted, route=route)
    raise InputError.from_code("magnetic_base_epoch_unknown", remedy=remedy, epoch=wanted)


def along_the_route(points: list[str], along_km: Floats, epoch: Ints, point: Ints) -> Ints:
    """By distance; else as the fullest epoch lists them, with each point that it lacks beside its neighbour.

    Numbered points go by their numbers where that epoch does, or where the epochs disagree.
    """
    if np.isfinite(along_km).all():
        return np.argsort(along_km, kind="stable")
    walks = (list(dict.fromkeys(point[epoch == own].tolist())) for own in np.unique(epoch))
    order, *others = sorted(walks, key=len, reverse=True)
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(9), one) for one in points]
    goes_by_number = sorted(order, key=padded.__getitem__) in (order, order[::-1])
    for walk in others:
        places = {one: at for at, one in enumerate(order)}
        steps = np.diff([places[one] for one in walk if one in places])
        goes_by_number |= bool((steps > 0).any() and (steps < 0).any())
        order = _merged(places, walk[::-1] if np.sign(steps).sum() < 0 else walk)
    order = order[::-1] if order[0] > order[-1] else order  # from the end that the table names first
    is_numbered = all(re.search(r"\d", one) for one in points)
    return np.argsort(padded, kind="stable") if goes_by_number and is_numbered else np.array(order)


def _merged(places: dict[int, int], walk: list[int]) -> list[int]:
    """New points follow the known one before them, or else lead up to the first that is known."""
    keys = {one: (at, 0) for one, at in places.items()}
    anchor = next((places[one] - 1 for one in walk if one in places), len(places))
    for step, one in enumerate(walk, start=1):
        anchor = places.get(one, anchor)
        keys.setdefault(one, (anchor, step))
    return sorted(keys, key=keys.__getitem__)
