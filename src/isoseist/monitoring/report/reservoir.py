"""The folder of `monitor reservoir`."""

from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.messages import Message, joined, message, term
from isoseist.monitoring.report import reservoir_figures as figures
from isoseist.monitoring.report.reservoir_figures import MIN_DAYS_FOR_A_BAR, driver_key
from isoseist.monitoring.report.reservoir_tables import settings_of, write_tables
from isoseist.monitoring.reservoir.counts import YearCount
from isoseist.monitoring.reservoir.run import ReservoirSeismicity
from isoseist.render.document import Block, Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words


def write_reservoir(
    result: ReservoirSeismicity,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the results of a reservoir's analysis: its tables, summary.json and its report.

    Parameters
    ----------
    result : ReservoirSeismicity
        The result of `isoseist.monitoring.analyse_reservoir`.
    folder : str or path-like
        The folder for the results. It is written whole or not at all.
    language : str
        The report's language, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures, besides the tables and summary.json.
    overwrite : bool
        Whether to replace an earlier run's files in a folder that is not empty.
    """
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
        sentences = [message("reservoir_not_found", zones=tested, p=_p_text(evidence.p))]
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
    code = "reservoir_correlated" if lag.rate_ratio >= 1 else "reservoir_anticorrelated"
    days = {"days": lag.days, "low": lag.low_days, "high": lag.high_days}
    return message(code, zone=term(lag.zone), driver=drivers[driver_key(result, lag.driver)], p=_p_text(lag.p), **days)


def _p_text(p: float) -> str:
    return number(p, ".3f" if p < 0.1 else ".2f")


def _document(result: ReservoirSeismicity, folder: Path, words: Words) -> Document:
    first, last = np.datetime_as_string(result.covered_days[[0, -1]].astype("datetime64[D]"))
    events, threshold = result.events, f"{result.scale} ≥ {result.threshold:g}"
    counted = words(
        "reservoir_counted",
        first=first,
        last=last,
        recorded=len(events.day),
        least=threshold,
        complete=int(events.is_complete.sum()),
        mainshocks=int((events.is_complete & events.is_mainshock).sum()),
    )
    history = figures.draw_history(result, folder / "history.png", words)
    sections = [Section(words("reservoir_history"), [counted, history, words("reservoir_history_hint")])]
    if result.evidence.correlations:
        figure = figures.draw_lags(result, folder / "lags.png", words)
        blocks = (_correlations(result, words), figure, words("reservoir_lags_hint"))
        sections.append(Section(words("reservoir_lags"), blocks))
    sections.append(Section(words("reservoir_zones"), [figures.draw_zones(result, folder / "zones.png", words)]))
    counts: list[Block] = [words("reservoir_counts_hint", least=threshold)]
    if any(year.days_covered >= MIN_DAYS_FOR_A_BAR for year in result.counts):
        counts.append(figures.draw_classes(result, folder / "classes.png", words))
    if result.rate_trends:
        counts += [_rate_trends(result, words), words("reservoir_trend_hint")]
    sections.append(Section(words("reservoir_counts"), [*counts, _counts(result, words)]))
    if result.water_trends:
        trends: list[Block] = [words("reservoir_water_hint"), _water(result, words)]
        sections.append(Section(words("reservoir_water_trends"), trends))
    return Document(words("reservoir_title"), f"{words.name(finding(result))} {words('reservoir_caution')}", sections)


def _correlations(result: ReservoirSeismicity, words: Words) -> Listing:
    lags, rows = {(lag.zone, lag.driver): lag for lag in result.evidence.lags}, []
    for correlation in result.evidence.correlations:
        lag, p = lags.get((correlation.zone, correlation.driver)), _p_text(correlation.p)
        if lag:
            index, ratio = correlation.nearest_to(lag.days), number(lag.rate_ratio)
            test = [Marked(p), str(lag.days), span(lag.low_days, lag.high_days, "d")]
        else:
            index, ratio = correlation.best, "—"
            test = [p, str(correlation.lags_days[index]), "—"]
        names = [words.name(correlation.zone), words(f"reservoir_{driver_key(result, correlation.driver)}")]
        rows.append([*names, *test, number(correlation.adjusted[index]), number(correlation.plain[index]), ratio])
    keys = ("zone", "driver", "p", "lag_axis", "interval", "adjusted", "plain", "ratio")
    return Listing([words(f"reservoir_{key}") for key in keys], rows)


def _rate_trends(result: ReservoirSeismicity, words: Words) -> Listing:
    rows = []
    for trend in result.rate_trends:
        change = number(trend.percent_a_year, "+.1f"), span(trend.low_percent, trend.high_percent, "+.1f")
        p = Marked(_p_text(trend.p)) if trend.is_significant else _p_text(trend.p)
        rows.append([words.name(trend.zone), *change, p])
    return Listing([words(f"reservoir_{key}") for key in ("zone", "trend", "interval", "p")], rows)


def _counts(result: ReservoirSeismicity, words: Words) -> Listing:
    def cells(row: YearCount) -> list[str]:
        counts = (row.days_covered, row.recorded, row.complete, row.mainshocks, *row.by_class.values())
        return [words.name(row.zone), str(row.year), *(number(count, "d") for count in counts)]

    header = [words(f"reservoir_{key}") for key in ("zone", "year", "days", "recorded", "complete", "mainshocks")]
    header += [f"{result.scale} {name}" for name in result.counts[0].by_class]
    return Listing(header, list(map(cells, result.counts)), "counts.csv")


def _water(result: ReservoirSeismicity, words: Words) -> Listing:
    # The largest value gets five significant digits, and the others as many decimals.
    largest = max(float(np.abs(result.water.values).max()), 1e-3)
    form = f".{max(4 - int(np.floor(np.log10(largest))), 0)}f"

    def line(slope: float, variable: str, intercept: float) -> str:
        return f"{number(intercept, form)} {'−' if slope < 0 else '+'} {abs(slope):.4g} {variable}"

    rows = []
    for trend in result.water_trends:
        levels = (number(value, form) for value in (trend.lowest, trend.mean, trend.highest))
        linear = line(trend.slope_per_day, "t", trend.intercept), number(trend.r2)
        logarithmic = line(trend.log_slope, "ln t", trend.log_intercept), number(trend.log_r2)
        rows.append([str(trend.year or words("reservoir_all_years")), *levels, *linear, *logarithmic])
    header = [words(f"reservoir_{key}") for key in ("year", "lowest", "mean", "highest", "linear")]
    return Listing([*header, "R²", words("reservoir_logarithmic"), "R²"], rows, "water_trends.csv")
