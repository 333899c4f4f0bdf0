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
    """Give the epochs' names in order of time, and the index of each reading's epoch."""
    if not all(labels) and not np.isnat(time).any():
        starts = _first_days(time.astype("M8[D]"), point)
        unit = next(unit for unit in ("Y", "M", "D") if len(set(starts.astype(f"M8[{unit}]"))) == len(starts))
        return [str(start) for start in starts.astype(f"M8[{unit}]")], np.searchsorted(starts, time, "right") - 1
    names, epoch = coded(labels)
    keys = [_order_of(name, time[epoch == i]) for i, name in enumerate(names)]
    order = sorted(range(len(names)), key=keys.__getitem__)
    return [names[i] for i in order], np.argsort(order)[epoch]


def _first_days(day: Times, point: Ints) -> Times:
    """Find the first day of each survey: one after a long pause, or after a short one if it repeats points."""
    order, starts, read = np.argsort(day, kind="stable"), [], set[int]()
    days, firsts = np.unique(day[order], return_index=True)
    pauses = np.diff(days.astype(np.int64), prepend=-(10**6))
    for today, pause, todays_points in zip(days, pauses, np.split(point[order], firsts[1:]), strict=True):
        points = set(todays_points.tolist())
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


def base_epoch_index(route: str, epochs: list[str], wanted: str | None) -> int:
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


def order_points(points: list[str], along_km: Floats, epoch: Ints, point: Ints) -> Ints:
    """Order the points by distance, or else as the fullest epoch lists them, with the others merged in.

    Numbered points are ordered by their numbers if that epoch does so, or if the epochs disagree.
    """
    if np.isfinite(along_km).all():
        return np.argsort(along_km, kind="stable")
    traverses = (list(dict.fromkeys(point[epoch == number].tolist())) for number in np.unique(epoch))
    order, *others = sorted(traverses, key=len, reverse=True)
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(9), name) for name in points]
    goes_by_number = sorted(order, key=padded.__getitem__) in (order, order[::-1])
    for traverse in others:
        ranks = {index: rank for rank, index in enumerate(order)}
        steps = np.diff([ranks[index] for index in traverse if index in ranks])
        goes_by_number |= bool((steps > 0).any() and (steps < 0).any())
        order = _merged(ranks, traverse[::-1] if np.sign(steps).sum() < 0 else traverse)
    if order[0] > order[-1]:
        order.reverse()  # start from the end that the table names first
    is_numbered = all(re.search(r"\d", name) for name in points)
    return np.argsort(padded, kind="stable") if goes_by_number and is_numbered else np.array(order)


def _merged(ranks: dict[int, int], traverse: list[int]) -> list[int]:
    """Insert each new point after the known one before it, or else before the first known one."""
    keys = {point: (rank, 0) for point, rank in ranks.items()}
    anchor = next((ranks[point] - 1 for point in traverse if point in ranks), len(ranks))
    for step, point in enumerate(traverse, start=1):
        anchor = ranks.get(point, anchor)
        keys.setdefault(point, (anchor, step))
    return sorted(keys, key=keys.__getitem__)
