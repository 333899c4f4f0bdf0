"""The horizontal-to-vertical spectral ratio (HVSR, or H/V) of ambient noise."""
