"""Solve, check and referee inventory-routing results."""
