"""`python -m studies` is the `betaopt` command."""

from studies.cli import main

main()
