"""Comparisons with other programs' results. The tests hold them to their limits, and page.py tabulates them."""
