"""The folder of `monitor reservoir`."""

from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.messages import Message, joined, message, term
from isoseist.monitoring.report.reservoir_figures import (
    FEWEST_DAYS_FOR_A_BAR,
    draw_classes,
    draw_history,
    draw_lags,
    draw_zones,
    driver_key,
)
from isoseist.monitoring.report.reservoir_tables import settings_of, write_tables
from isoseist.monitoring.reservoir.counts import YearCount
from isoseist.monitoring.reservoir.run import ReservoirSeismicity
from isoseist.render.document import Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words


def write_reservoir(
    result: ReservoirSeismicity,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `monitor reservoir`."""
    Content(
        kind="reservoir",
        notes=result.notes,
        tables=lambda scratch: write_tables(result, scratch),
        document=lambda scratch, words: _document(result, scratch, words),
        settings=settings_of(result),
        inputs=result.inputs,
        headline=("verdict", "p", "lag"),
    ).write(folder, language, report, overwrite)


def finding(result: ReservoirSeismicity) -> Message:
    """State the result in a sentence or two."""
    evidence = result.evidence
    if evidence.p is None:
        return message("reservoir_untested")
    if evidence.lags:
        sentences = [_strongest_lag(result)]
    else:
        tested = joined(map(term, evidence.tested_zones))
        sentences = [message("reservoir_not_found", zones=tested, p=_chance(evidence.p))]
    # A reader would take silence about the nearest zone for an all-clear.
    untested = [term(zone) for zone in result.settings.zones if zone not in evidence.tested_zones]
    if untested:
        sentences.append(message("reservoir_zones_untested", zones=joined(untested)))
    return joined(sentences, " ")


def _strongest_lag(result: ReservoirSeismicity) -> Message:
    drivers = {
        "level": message("reservoir_with_level"),
        "level_rate": message("reservoir_with_level_rate"),
        "volume": message("reservoir_with_volume"),
        "volume_rate": message("reservoir_with_volume_rate"),
    }
    lag = result.evidence.lags[0]
    return message(
        "reservoir_correlated" if lag.rate_ratio >= 1 else "reservoir_anticorrelated",
        zone=term(lag.zone),
        driver=drivers[driver_key(result, lag.driver)],
        days=lag.days,
        low=lag.low_days,
        high=lag.high_days,
        p=_chance(lag.p),
    )


def _chance(p: float) -> str:
    return number(p, ".3f" if p < 0.1 else ".2f")


def _document(result: ReservoirSeismicity, folder: Path, words: Words) -> Document:
    first, last = np.datetime_as_string(result.covered_days[[0, -1]].astype("datetime64[D]"))
    events, least = result.events, f"{result.scale} ≥ {result.threshold:g}"
    counted = words(
        "reservoir_counted",
        first=first,
        last=last,
        recorded=len(events.day),
        least=least,
        complete=int(events.is_complete.sum()),
        mainshocks=int((events.is_complete & events.is_mainshock).sum()),
    )
    history = draw_history(result, folder / "history.png", words)
    sections = [Section(words("reservoir_history"), [counted, history, words("reservoir_history_hint")])]
    if result.evidence.correlations:
        figure = draw_lags(result, folder / "lags.png", words)
        blocks = (_correlations(result, words), figure, words("reservoir_lags_hint"))
        sections.append(Section(words("reservoir_lags"), blocks))
    has_bars = any(one.days_covered >= FEWEST_DAYS_FOR_A_BAR for one in result.counts)
    sections += [
        Section(words("reservoir_zones"), [draw_zones(result, folder / "zones.png", words)]),
        Section(
            words("reservoir_counts"),
            [
                words("reservoir_counts_hint", least=least),
                *([draw_classes(result, folder / "classes.png", words)] if has_bars else []),
                *((_rate_trends(result, words), words("reservoir_trend_hint")) if result.rate_trends else []),
                _counts(result, words),
            ],
        ),
    ]
    if result.water_trends:
        sections.append(
            Section(words("reservoir_water_trends"), [words("reservoir_water_hint"), _water(result, words)])
        )
    return Document(words("reservoir_title"), f"{words.name(finding(result))} {words('reservoir_caution')}", sections)


def _correlations(result: ReservoirSeismicity, words: Words) -> Listing:
    lags, rows = {(lag.zone, lag.driver): lag for lag in result.evidence.lags}, []
    for one in result.evidence.correlations:
        lag = lags.get((one.zone, one.driver))
        at = one.nearest_to(lag.days) if lag else one.best
        rows.append(
            [
                words.name(one.zone),
                words(f"reservoir_{driver_key(result, one.driver)}"),
                Marked(_chance(one.p)) if lag else _chance(one.p),
                str(lag.days if lag else one.lags_days[at]),
                span(lag.low_days, lag.high_days, "d") if lag else "—",
                number(one.adjusted[at]),
                number(one.plain[at]),
                number(lag.rate_ratio if lag else None),
            ]
        )
    keys = ("zone", "driver", "p", "lag_axis", "interval", "adjusted", "plain", "ratio")
    return Listing([words(f"reservoir_{key}") for key in keys], rows)


def _rate_trends(result: ReservoirSeismicity, words: Words) -> Listing:
    rows = [
        [
            words.name(one.zone),
            number(one.percent_a_year, "+.1f"),
            span(one.low_percent, one.high_percent, "+.1f"),
            Marked(_chance(one.p)) if one.is_significant else _chance(one.p),
        ]
        for one in result.rate_trends
    ]
    return Listing([words(f"reservoir_{key}") for key in ("zone", "trend", "interval", "p")], rows)


def _counts(result: ReservoirSeismicity, words: Words) -> Listing:
    def cells(one: YearCount) -> list[str]:
        counts = (one.days_covered, one.recorded, one.complete, one.mainshocks, *one.by_class.values())
        return [words.name(one.zone), str(one.year), *(number(count, "d") for count in counts)]

    header = [words(f"reservoir_{key}") for key in ("zone", "year", "days", "recorded", "complete", "mainshocks")]
    header += [f"{result.scale} {name}" for name in result.counts[0].by_class]
    return Listing(header, list(map(cells, result.counts)), "counts.csv")


def _water(result: ReservoirSeismicity, words: Words) -> Listing:
    # Five figures of the greatest value, and as many decimals in all the others.
    greatest = max(float(np.abs(result.water.values).max()), 1e-3)
    form = f".{max(4 - int(np.floor(np.log10(greatest))), 0)}f"

    def line(slope: float, term: str, intercept: float) -> str:
        return f"{number(intercept, form)} {'−' if slope < 0 else '+'} {abs(slope):.4g} {term}"

    rows = [
        [
            str(one.year or words("reservoir_all_years")),
            *(number(value, form) for value in (one.lowest, one.mean, one.highest)),
            line(one.slope_per_day, "t", one.intercept),
            number(one.r2),
            line(one.log_slope, "ln t", one.log_intercept),
            number(one.log_r2),
        ]
        for one in result.water_trends
    ]
    header = [words(f"reservoir_{key}") for key in ("year", "lowest", "mean", "highest", "linear")]
    return Listing([*header, "R²", words("reservoir_logarithmic"), "R²"], rows, "water_trends.csv")
