"""Our own exact method: what it takes on, the race of the relaxations, and one run."""
