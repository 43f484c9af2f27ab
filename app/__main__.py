"""`python -m irpbench` is the `irpbench` command."""

from irpbench.cli import main

main()
