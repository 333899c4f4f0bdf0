"""An analysis as plain values, for a summary and for the console."""

from dataclasses import asdict

from isoseist.catalog.analysis import Analysis
from isoseist.catalog.completeness import Completeness
from isoseist.catalog.completeness_estimates import steady_periods


def period_rows(table: Completeness) -> list[dict[str, float]]:
    return [{"from_year": year, "magnitude": magnitude} for year, magnitude in table.periods]


def analysis_results(analysis: Analysis) -> dict[str, object]:
    declustered, law, aki = analysis.declustered, analysis.weichert, analysis.aki_utsu
    periods = steady_periods(declustered.mainshocks, analysis.end_year) if analysis.estimates else []
    return {
        "events": len(declustered.bulletin),
        "mainshocks": len(declustered.mainshocks),
        "counts": declustered.counts,
        "scale": declustered.scale,
        "largest": float(declustered.events.magnitude.max()),
        "end_year": analysis.end_year,
        "completeness": analysis.completeness and period_rows(analysis.completeness),
        "completeness_estimates": {method: period_rows(table) for method, table in analysis.estimates.items()},
        "periods": list(map(asdict, periods)),
        "weichert": law and {"a": law.a} | {key: value for key, value in vars(law).items() if key != "observed"},
        "aki_utsu": aki and {"a": aki.a} | asdict(aki),
        "activity": analysis.activity and asdict(analysis.activity),
        "mmax": [asdict(estimate) | {"converged": estimate.converged} for estimate in analysis.maxima],
    }
