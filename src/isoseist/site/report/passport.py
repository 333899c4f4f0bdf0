"""The folder of `site passport`."""

import math
from os import PathLike
from pathlib import Path

from matplotlib.axes import Axes

from isoseist.core.arrays import Floats, floats
from isoseist.files.output.writers import write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels
from isoseist.site.hvsr.curve import KG_ATTENTION, KG_LOW, vulnerability
from isoseist.site.passport import KIND, Campaign, Passport, Point
from isoseist.site.report.figures import draw_panels
from isoseist.site.report.hvsr import curves_section, peak_cells
from isoseist.site.report.hvsr_results import station_row, write_curves_of


def write_passport(
    passport: Passport,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site passport`.

    Parameters
    ----------
    passport : Passport
        The result of `make_passport`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    Content(
        kind=KIND,
        notes=passport.notes,
        tables=lambda scratch: _tables(passport, scratch),
        document=lambda scratch, words: _document(passport, scratch, words),
        settings=vars(passport.batch.settings),
        inputs=passport.inputs,
    ).write(folder, language, report, overwrite)


def _peaks(passport: Passport) -> list[str]:
    return [
        "; ".join(f"{hz:.3g}" for hz in station.curve.peaks_hz) if station.curve else ""
        for station in passport.batch.stations
    ]


def _tables(passport: Passport, folder: Path) -> dict[str, object]:
    campaign = passport.campaign
    measured = zip(campaign.points, passport.batch.stations, _peaks(passport), strict=True)
    points = [
        {"name": point.name, "position": point.position}
        | station_row(station)
        | {"peaks_hz": peaks, "over_base": point.over_base}
        for point, station, peaks in measured
    ]
    write_rows(folder / "passport.csv", points)
    write_curves_of(passport.batch.stations, folder)
    if changes := [vars(change) | {"flagged": change.is_flagged} for change in passport.changes]:
        write_rows(folder / "changes.csv", changes)
    flagged = list(dict.fromkeys(change.point for change in passport.changes if change.is_flagged))
    return {
        "name": campaign.name,
        "water_level_m": campaign.water_level_m,
        "points": points,
        "changes": changes,
        "flagged": flagged,
    }


def _document(passport: Passport, folder: Path, words: Words) -> Document:
    campaign, stations = passport.campaign, passport.batch.stations
    rows = [
        [point.name, number(point.position, "g"), *peak_cells(station, words), peaks, number(point.over_base)]
        for point, station, peaks in zip(campaign.points, stations, _peaks(passport), strict=True)
    ]
    header = [
        words("point"),
        words("floor_axis" if passport.is_upright else "position_axis"),
        words("f0"),
        "A0",
        "Kg",
        words("kg_level"),
        words("peaks"),
        words("over_base"),
    ]
    # Bare peaks, or no base, would leave a column empty.
    shown = [column for column in range(len(header)) if column < 6 or any(row[column].strip("—") for row in rows)]
    header, *rows = ([row[column] for column in shown] for row in (header, *rows))
    sections = [
        Section(
            words("points_of_structure"),
            [_draw_along(passport, folder / "passport.png", words), Listing(header, rows, "passport.csv")],
        )
    ]
    if passport.changes:
        sections.insert(
            0, Section(words("changes"), [_changes(passport, words), *_draw_levels(passport, folder, words)])
        )
    lead = words("passport_lead", count=len(stations), high=sum(station.kg > KG_ATTENTION for station in stations))
    if passport.earlier:
        flagged = {change.point for change in passport.changes if change.is_flagged}
        lead += " " + words(
            "passport_changes", count=len(flagged), compared=len({change.point for change in passport.changes})
        )
    lead += " " + words("kg_meaning")
    return Document(
        f"{words('passport_title')}: {campaign.name}", lead, [*sections, *curves_section(passport.batch, folder, words)]
    )


def _changes(passport: Passport, words: Words) -> Listing:
    rows = []
    for change in sorted(passport.changes, key=lambda percent: not percent.is_flagged):
        percent = number(change.value / change.expected - 1, "+z.1%")
        values = (
            number(change.expected, ".3g"),
            number(change.value, ".3g"),
            Marked(percent) if change.is_flagged else percent,
        )
        rows.append(
            [
                change.point,
                words("f0") if change.measure == "f0_hz" else "A0",
                *values,
                f"± {change.limit:.0%}",
                number(change.per_metre, "+z.2%"),
            ]
        )
    return Listing(
        [words("point"), "", *map(words, ("expected", "measured", "change", "scatter", "per_metre"))],
        rows,
        "changes.csv",
    )


def _measures(campaign: Campaign) -> tuple[Floats, Floats]:
    """Give the positions in order, and rows of f0, A0 and Kg."""
    rows = floats(
        sorted(
            (point.position, point.f0_hz, point.a0, vulnerability(point.f0_hz, point.a0))
            for point in campaign.points
            if not math.isnan(point.position)
        )
    ).reshape(-1, 4)
    return rows[:, 0], rows[:, 1:].T


def _draw_along(passport: Passport, path: Path, words: Words) -> Path:
    is_upright, flagged = passport.is_upright, {change.point for change in passport.changes if change.is_flagged}
    figure, all_axes = panels(3, 3, 3.2) if is_upright else panels(3, 1, 1.55)
    changed = Campaign(words("changed"), [point for point in passport.campaign.points if point.name in flagged])
    styles = [(earlier, {"color": "0.65", "marker": ".", "lw": 0.7}) for earlier in passport.earlier]
    styles += [(passport.campaign, {"color": BLUE, "marker": "o", "ms": 3.5, "lw": 1.1})]
    if flagged:
        styles.append((changed, {"color": RED, "marker": "o", "ms": 8, "mfc": "none", "ls": ""}))
    handles, place = {}, words("floor_axis" if is_upright else "position_axis")
    for row, (axes, name) in enumerate(zip(all_axes, (words("f0"), "A0", "Kg"), strict=True)):
        for campaign, style in styles:
            positions, values = _measures(campaign)
            shown = (
                words("earlier_campaigns")
                if any(campaign is earlier for earlier in passport.earlier)
                else campaign.name
            )
            x, y = (values[row], positions) if is_upright else (positions, values[row])
            handles[shown] = axes.plot(x, y, **style)[0]  # type: ignore[arg-type]
        if is_upright:
            axes.margins(0.12, 0.05)
            axes.set_xlim(0)
            axes.locator_params("y", integer=True)
            label(axes, name, place if row == 0 else "")
        else:
            axes.margins(0.02, 0.15)
            axes.set_ylim(0)
            axes.locator_params("x", integer=True)
            label(axes, place if row == 2 else "", name)
    draw_limit = all_axes[2].axvline if is_upright else all_axes[2].axhline
    for limit in (KG_LOW, KG_ATTENTION):
        handles[words("kg_limits")] = draw_limit(limit, color=RED, ls="--", lw=0.6)
    legend_below(figure, list(handles.values()), list(handles), 4)
    save_png(figure, path)
    return path


def _draw_levels(passport: Passport, folder: Path, words: Words) -> list[Path]:
    def plot(axes: Axes, point: Point) -> None:
        past = [
            (campaign.level_m, namesake.f0_hz)
            for campaign in passport.earlier
            for namesake in campaign.namesakes(point)
        ]
        axes.plot(*floats(past).reshape(-1, 2).T, "o", color="0.55", ms=3)
        axes.plot(passport.campaign.level_m, point.f0_hz, "o", color=BLUE, ms=4)
        label(axes, title=point.name[:22])

    if passport.campaign.water_level_m is None or all(campaign.water_level_m is None for campaign in passport.earlier):
        return []
    return draw_panels(passport.campaign.points, plot, words("water_level_axis"), words("f0"), folder / "levels")
