"""Locating an earthquake from its intensity points."""
