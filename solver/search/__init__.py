"""The tree alone: nodes, their linear programs, the cut pool and branching.

It reaches a relaxation through `relaxation.Relaxation`, and a proof through `starts.NodeLog`.
"""
