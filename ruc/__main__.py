"""``python -m ruc``."""

from ruc.cli import main

main()
