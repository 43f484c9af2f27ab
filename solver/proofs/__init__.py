"""Writing proofs of a tree, and resuming a tree from one."""
