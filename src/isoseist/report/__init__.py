"""Results to tables, GIS files, figures and pages."""

from isoseist.report.disaggregation_folder import write_disaggregation
from isoseist.report.hazard_folder import write_hazard
from isoseist.report.sources_folder import write_sources

__all__ = ["write_disaggregation", "write_hazard", "write_sources"]
