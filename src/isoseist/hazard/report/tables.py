"""A hazard result as CSV files and as the results of summary.json."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.measure import INTENSITY
from isoseist.core.sites import Sites
from isoseist.files.output.writers import write_csv, write_rows
from isoseist.hazard.report.source_tables import budget_rows, fit_rows, write_source_tables
from isoseist.hazard.run import Hazard, HazardResult, uniform_hazard_spectra
from isoseist.hazard.study import Study

_MAX_SITES_LISTED = 1000


def write_tables(result: HazardResult, folder: Path) -> None:
    study, means = result.study, result.at_sites.values()
    _write_curves_and_maps(folder, "", "measure", [(mean.measure.name, mean) for mean in means], study.poes)
    if study.quantiles:
        quantiles = [(f"{mean.measure.name},{q:g}", hazard) for mean in means for q, hazard in mean.quantiles.items()]
        _write_curves_and_maps(folder, "quantile_", "measure,quantile", quantiles, study.poes)
    if has_spectra(result.at_sites):
        periods, spectra = uniform_hazard_spectra(result.at_sites)
        parts = (
            _lines(study.sites, f"{poe:.10g}", periods, spectra[:, index], ".5g")
            for index, poe in enumerate(study.poes)
        )
        _write_long(folder / "uhs.csv", "poe,period_s,value", parts)
    if rows := town_rows(result):
        write_rows(folder / "towns.csv", rows)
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
    write_source_tables(study, folder)


def _write_curves_and_maps(
    folder: Path, prefix: str, label_columns: str, hazards: Sequence[tuple[str, Hazard]], poes: Sequence[float]
) -> None:
    """Each hazard comes with its label: the cells of `label_columns`, joined by commas."""
    curves = (_lines(hazard.sites, label, hazard.levels, hazard.curves, ".6e") for label, hazard in hazards)
    _write_long(folder / f"{prefix}curves.csv", f"{label_columns},level,poe", curves)
    maps = (_lines(hazard.sites, label, poes, hazard.maps, ".5g") for label, hazard in hazards)
    _write_long(folder / f"{prefix}maps.csv", f"{label_columns},poe,value", maps)


def has_spectra(hazards: Mapping[str, Hazard]) -> bool:
    return sum(hazard.measure.period_s is not None for hazard in hazards.values()) > 1


def _write_long(path: Path, columns: str, parts: Iterable[Iterable[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(f"lon,lat,{columns}\n")
        for lines in parts:
            stream.writelines(lines)


def _lines(sites: Sites, label: str, keys: Sequence[float] | Floats, values: Floats, style: str) -> Iterator[str]:
    """Format all rows of one site at once, because formatting them singly would take longer than the integral."""
    template = "".join(f"@,{label},{key:.10g},%{style}\n" for key in keys)
    for lon, lat, row in zip(sites.lon.tolist(), sites.lat.tolist(), values, strict=True):
        yield (template % tuple(row.tolist())).replace(",nan\n", ",\n").replace("@", f"{lon:.10g},{lat:.10g}")


def named_places(sites: Sites) -> list[tuple[str, float, float]]:
    return list(zip(sites.names or [""] * len(sites), sites.lon.tolist(), sites.lat.tolist(), strict=True))


def town_rows(result: HazardResult) -> list[dict[str, object]]:
    study = result.study
    rows: list[dict[str, object]] = []
    for hazard in result.at_towns.values():
        degrees = np.full_like(hazard.maps, np.nan)
        if hazard.measure == INTENSITY:
            degrees = study.rounding.degree(hazard.maps)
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
                    **{
                        f"quantile_{q:g}": float(f"{other.maps[town, index]:.5g}")
                        for q, other in hazard.quantiles.items()
                    },
                }
                for index, (poe, years) in enumerate(zip(study.poes, study.return_periods_years, strict=True))
            ]
    return rows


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
        "sources": fit_rows(study),
        "moment_budget": budget_rows(study),
        "quantiles": study.quantiles,
    }


def _map_summary(study: Study, hazard: Hazard, index: int) -> dict[str, object]:
    def flagged(mask: Mask) -> dict[str, object]:
        places = np.column_stack([hazard.sites.lon, hazard.sites.lat])[mask[:, index]]
        return {"count": len(places), "first_sites": places[:_MAX_SITES_LISTED]}

    values = hazard.maps[np.isfinite(hazard.maps[:, index]), index]
    return {
        "measure": hazard.measure.name,
        "unit": hazard.measure.unit,
        "poe": study.poes[index],
        "return_period_years": round(study.return_periods_years[index], 1),
        "min": min(values, default=None),
        "max": max(values, default=None),
        "below_range": flagged(hazard.below_range),
        "above_range": flagged(hazard.above_range),
    }
