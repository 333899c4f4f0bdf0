"""A study's zones, faults and moment budget as rows."""

from pathlib import Path

from isoseist.files.output.writers import write_rows
from isoseist.hazard.study import Study
from isoseist.sources.distributions import TruncatedGutenbergRichter
from isoseist.sources.faults.model import FaultFit
from isoseist.sources.fitting import SourceFit

Row = dict[str, object]


def write_source_tables(study: Study, folder: Path) -> None:
    faults = [
        {"model": model.name, "branch": branch.name, **fault_row(fit)}
        for model in study.source_models
        for branch in model.faults
        for fit in branch.fits
    ]
    for name, rows in (("sources", fit_rows(study)), ("faults", faults), ("moment_budget", budget_rows(study))):
        if rows:
            write_rows(folder / f"{name}.csv", rows)


def fit_rows(study: Study) -> list[Row]:
    return [fit_row(model.name, fit) for model in study.source_models for fit in model.fits]


def fit_row(model: str, fit: SourceFit) -> Row:
    mfd = fit.distribution
    return {
        "model": model,
        "name": fit.name,
        "scale": str(mfd.scale),
        "a": mfd.a if mfd.cumulative_rate else None,
        "b": mfd.b,
        "b_std": fit.b_std,
        "mmin": mfd.mmin,
        "mmax": mfd.mmax,
        "cumulative_rate": mfd.cumulative_rate,
        "events": fit.events,
        "largest_observed": fit.largest,
        "rate_basis": fit.rate_basis,
        "b_basis": fit.b_basis,
        "mmax_basis": fit.mmax_basis,
    }


def fault_row(fit: FaultFit) -> Row:
    fault, mfd = fit.fault, fit.distribution
    dip_direction = None
    if fault.dips_right is not None:
        dip_direction = (fault.strike_deg + (90 if fault.dips_right else 270)) % 360
    return {
        "name": fault.name,
        "confidence": fault.confidence or "",
        "length_km": fault.length_km,
        "rupture_length_km": fit.rupture_length_km,
        "slip_rate_mm_yr": fault.slip_rate_mm_yr,
        "rake_deg": fault.rake_deg,
        "dip_deg": fault.dip_deg,
        "dip_direction": dip_direction,
        "upper_km": fault.upper_km,
        "lower_km": fault.lower_km,
        "distribution": fault.distribution,
        "a": mfd.a if isinstance(mfd, TruncatedGutenbergRichter) else None,
        "b": getattr(mfd, "b", None),
        "mmin": mfd.mmin,
        "mmax": mfd.mmax,
        "tectonic_region": fault.region or "",
        "events_a_year": mfd.cumulative_rate,
        "moment_rate_n_m": fit.moment_rate_n_m,
    }


def budget_rows(study: Study) -> list[Row]:
    return [
        {"model": model.name, **vars(model.budget), "model_over_catalog": model.budget.ratio}
        for model in study.source_models
        if model.budget
    ]
