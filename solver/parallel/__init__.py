"""One tree on many cores: a coordinator hands open nodes to workers, and grafts their answers."""
