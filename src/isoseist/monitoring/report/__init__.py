"""The reports of monitoring: tables, figures and pages."""
