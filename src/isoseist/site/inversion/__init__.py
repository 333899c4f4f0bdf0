"""From an H/V curve to an ensemble of layered profiles."""
