"""The set relaxation: the best tour through every set of customers, in place of edges.

Bit i − 1 of a set stands for customer i. A set's key in period t, from 0, is t · 2ⁿ + set.
"""
