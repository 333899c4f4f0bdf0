"""Earthquake catalogues: read, convert, decluster; completeness and recurrence."""

from isoseist.catalog.completeness import Completeness, estimate_completeness
from isoseist.catalog.convert import convert_magnitudes
from isoseist.catalog.declustering import Clusters, decluster
from isoseist.catalog.events import Catalog
from isoseist.catalog.read import read_catalog
from isoseist.catalog.recurrence import Recurrence, fit_recurrence

__all__ = [
    "Catalog",
    "Clusters",
    "Completeness",
    "Recurrence",
    "convert_magnitudes",
    "decluster",
    "estimate_completeness",
    "fit_recurrence",
    "read_catalog",
]
