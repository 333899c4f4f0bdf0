"""Merging several bulletins into one."""
