"""Bayesian inversion of an H/V curve for an ensemble of layered Vs profiles."""
