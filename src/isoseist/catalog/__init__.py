"""Earthquake catalogues: read, fetch, merge, homogenize and decluster; completeness, recurrence and Mmax."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.catalog.activity import activity_of
    from isoseist.catalog.analysis import Analysis, analyse
    from isoseist.catalog.bulletin import Bulletin
    from isoseist.catalog.completeness import Completeness
    from isoseist.catalog.completeness_estimates import estimate_completeness
    from isoseist.catalog.convert import convert_magnitudes
    from isoseist.catalog.declustering import Clusters, decluster
    from isoseist.catalog.events import Catalog
    from isoseist.catalog.fetch import fetch_bulletin
    from isoseist.catalog.formats.write import write_catalog
    from isoseist.catalog.homogenization import Homogenized, homogenize
    from isoseist.catalog.limits import Limits
    from isoseist.catalog.merging.merge import Merged, merge_bulletins
    from isoseist.catalog.merging.pairs import Tolerance
    from isoseist.catalog.mmax import estimate_mmax
    from isoseist.catalog.neighbours import Proximity
    from isoseist.catalog.preparation import Declustered, Preparation, decluster_bulletin
    from isoseist.catalog.read import read_bulletin, read_catalog
    from isoseist.catalog.recurrence import Recurrence, fit_aki_utsu, fit_recurrence
    from isoseist.catalog.regression import Regression, fit_regression, paired_magnitudes, read_regressions
    from isoseist.core.bounds import Bounds

__all__ = [
    "Analysis",
    "Bounds",
    "Bulletin",
    "Catalog",
    "Clusters",
    "Completeness",
    "Declustered",
    "Homogenized",
    "Limits",
    "Merged",
    "Preparation",
    "Proximity",
    "Recurrence",
    "Regression",
    "Tolerance",
    "activity_of",
    "analyse",
    "convert_magnitudes",
    "decluster",
    "decluster_bulletin",
    "estimate_completeness",
    "estimate_mmax",
    "fetch_bulletin",
    "fit_aki_utsu",
    "fit_recurrence",
    "fit_regression",
    "homogenize",
    "merge_bulletins",
    "paired_magnitudes",
    "read_bulletin",
    "read_catalog",
    "read_regressions",
    "write_catalog",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "activity": "activity_of",
        "analysis": "Analysis analyse",
        "bulletin": "Bulletin",
        "completeness": "Completeness",
        "completeness_estimates": "estimate_completeness",
        "convert": "convert_magnitudes",
        "declustering": "Clusters decluster",
        "events": "Catalog",
        "fetch": "fetch_bulletin",
        "formats.write": "write_catalog",
        "homogenization": "Homogenized homogenize",
        "limits": "Bounds Limits",
        "merging.merge": "Merged merge_bulletins",
        "merging.pairs": "Tolerance",
        "mmax": "estimate_mmax",
        "neighbours": "Proximity",
        "preparation": "Declustered Preparation decluster_bulletin",
        "read": "read_bulletin read_catalog",
        "recurrence": "Recurrence fit_aki_utsu fit_recurrence",
        "regression": "Regression fit_regression paired_magnitudes read_regressions",
    },
)
