"""The tables, GIS files, figures and pages of hazard runs, disaggregations, comparisons and source models."""
