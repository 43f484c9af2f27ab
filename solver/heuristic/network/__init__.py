"""Annealing with transshipment and split deliveries, where quantities flow through one network."""
