"""Comparing solvers, settings and published sources, for the tables and figures of a paper."""
