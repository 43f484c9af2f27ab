"""The branch-and-cut engines, one adapter each."""
