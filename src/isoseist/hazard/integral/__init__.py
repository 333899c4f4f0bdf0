"""The hazard integral of PSHA.

Distributed seismicity (areas, points and grids) is integrated through tables, in spread.py. Faults are integrated
rupture by rupture, in faults.py.
"""
