"""What all reports share: the page, maps, plots, summary.json and translation."""
