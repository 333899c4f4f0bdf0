"""A hazard result as CSV files and as the results of summary.json."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.measure import INTENSITY
from isoseist.core.sites import Sites
from isoseist.files.writers import write_csv
from isoseist.hazard.run import Hazard, HazardResult
from isoseist.hazard.study import Study
from isoseist.sources.fitting import SourceFit

_MOST_SITES_LISTED = 1000


def write_tables(result: HazardResult, folder: Path) -> None:
    study, hazards = result.study, result.at_sites.values()
    _write_long(
        folder / "curves.csv",
        "level,poe",
        (_lines(h.sites, h.measure.name, h.levels, h.curves, ".6e") for h in hazards),
    )
    _write_long(
        folder / "maps.csv",
        "poe,value",
        (_lines(h.sites, h.measure.name, study.poes, h.maps, ".5g") for h in hazards),
    )
    if rows := town_rows(result):
        write_csv(folder / "towns.csv", list(rows[0]), (list(row.values()) for row in rows))
        write_csv(
            folder / "town_curves.csv",
            ["name", "lon", "lat", "measure", "level", "poe"],
            (
                [name, lon, lat, hazard.measure.name, level, poe]
                for hazard in result.at_towns.values()
                for (name, lon, lat), curve in zip(named_places(hazard.sites), hazard.curves.tolist(), strict=True)
                for level, poe in zip(hazard.levels.tolist(), curve, strict=True)
            ),
        )
    if rows := [fit_row(model, fit) for model, fits in study.fits.items() for fit in fits]:
        write_csv(folder / "sources.csv", list(rows[0]), (list(row.values()) for row in rows))


def _write_long(path: Path, columns: str, parts: Iterable[Iterable[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(f"lon,lat,measure,{columns}\n")
        for lines in parts:
            stream.writelines(lines)


def _lines(sites: Sites, measure: str, keys: Sequence[float] | Floats, values: Floats, style: str) -> Iterator[str]:
    """All rows of one site at a time: formatting them singly would take longer than the integral."""
    template = "".join(f"@,{measure},{key:.10g},%{style}\n" for key in keys)
    for lon, lat, row in zip(sites.lon.tolist(), sites.lat.tolist(), values, strict=True):
        yield (template % tuple(row.tolist())).replace(",nan\n", ",\n").replace("@", f"{lon:.10g},{lat:.10g}")


def named_places(sites: Sites) -> list[tuple[str, float, float]]:
    return list(zip(sites.names or [""] * len(sites), sites.lon.tolist(), sites.lat.tolist(), strict=True))


def town_rows(result: HazardResult) -> list[dict[str, object]]:
    study = result.study
    rows: list[dict[str, object]] = []
    for hazard in result.at_towns.values():
        degrees = study.rounding.degree(hazard.maps) if hazard.measure == INTENSITY else hazard.maps * np.nan
        for town, (name, lon, lat) in enumerate(named_places(hazard.sites)):
            rows += [
                {
                    "name": name,
                    "lon": lon,
                    "lat": lat,
                    "measure": hazard.measure.name,
                    "poe": poe,
                    "return_period_years": round(years, 1),
                    "value": float(f"{hazard.maps[town, index]:.5g}"),
                    "degree": None if math.isnan(degrees[town, index]) else int(degrees[town, index]),
                }
                for index, (poe, years) in enumerate(zip(study.poes, study.return_periods_years, strict=True))
            ]
    return rows


def fit_row(model: str, fit: SourceFit) -> dict[str, object]:
    law = fit.distribution
    return {
        "model": model,
        "name": fit.name,
        "scale": str(law.scale),
        "a": law.a if law.cumulative_rate else None,
        "b": law.b,
        "b_std": fit.b_std,
        "mmin": law.mmin,
        "mmax": law.mmax,
        "cumulative_rate": law.cumulative_rate,
        "events": fit.events,
        "largest_observed": fit.largest,
        "rate_basis": fit.rate_basis,
        "b_basis": fit.b_basis,
        "mmax_basis": fit.mmax_basis,
    }


def hazard_summary(result: HazardResult) -> dict[str, object]:
    study = result.study
    return {
        "title": study.title,
        "remark": study.remark,
        "sites": len(study.sites),
        "grid": asdict(study.sites.grid) if study.sites.grid else None,
        "time_span_years": study.calculation.time_span_years,
        "maps": [_map_summary(study, hazard, i) for hazard in result.at_sites.values() for i in range(len(study.poes))],
        "towns": town_rows(result),
        "source_branches": [{"name": branch.name, "weight": branch.weight} for branch in study.tree.branches],
        "models": [
            {"region": region, "measure": measure.name, "name": branch.model.name, "weight": branch.weight}
            for measure in study.levels
            for region in study.tree.regions
            for branch in study.tree.models_for(region, measure)
        ],
        "sources": [fit_row(model, fit) for model, fits in study.fits.items() for fit in fits],
    }


def _map_summary(study: Study, hazard: Hazard, index: int) -> dict[str, object]:
    def flagged(marked: Mask) -> dict[str, object]:
        places = np.column_stack([hazard.sites.lon, hazard.sites.lat])[marked[:, index]]
        return {"count": len(places), "first_sites": places[:_MOST_SITES_LISTED]}

    values = hazard.maps[np.isfinite(hazard.maps[:, index]), index]
    return {
        "measure": hazard.measure.name,
        "unit": hazard.measure.unit,
        "poe": study.poes[index],
        "return_period_years": round(study.return_periods_years[index], 1),
        "min": values.min() if len(values) else None,
        "max": values.max() if len(values) else None,
        "below_range": flagged(hazard.below_range),
        "above_range": flagged(hazard.above_range),
    }
