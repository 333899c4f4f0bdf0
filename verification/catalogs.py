"""Estimates of Mmax on simulated catalogues, for docs/catalog-methods.md."""

import numpy as np

from isoseist.catalog import Completeness, estimate_mmax

from verification.simulated import simulated_catalog
from verification.tables import table


def simulated_maxima(method, mmax, runs):
    """Of 120 years with 20 events a year from magnitude 4, exactly known, and b = 1."""
    rng, found = np.random.default_rng(0), []
    for _ in range(runs):
        events = simulated_catalog(rng, mmax=mmax, step=0)
        found.append(estimate_mmax(events, Completeness(((1900, 4.0),), 2020), method, b=1, largest_error=0))
    errors, stds = np.array([(one.mmax - mmax, one.std) for one in found if one.converged]).T
    return {"converged": len(errors) / runs, "bias": errors.mean(), "covered": np.mean(np.abs(errors) <= stds)}


def mmax_table(_):
    rows = []
    for method in ("pisarenko", "kijko-sellevoll", "gumbel"):
        found = [simulated_maxima(method, mmax, 300) for mmax in (6.5, 7.5, 8.5)]
        rows.append([f"`{method}`", *("{converged:.0%}, {bias:+.2f}, {covered:.0%}".format(**one) for one in found)])
    return table(("Converges, bias, truth within ±σ", "True Mmax 6.5", "7.5", "8.5"), rows)
