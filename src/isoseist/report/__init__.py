"""Results to tables, GIS files, figures and pages."""

from isoseist.report.hazard_folder import write_hazard

__all__ = ["write_hazard"]
