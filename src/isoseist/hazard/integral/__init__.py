"""The hazard integral. Sources spread over epicentres go through tables (spread.py); faults, rupture by rupture."""
