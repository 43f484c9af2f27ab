"""Separators, one family a file. They serve both engines and both formulations.

Throughout, k(S) = x(δS) / 2 counts how often routes enter a set S of customers.
"""
