"""``python -m fragkit`` is the ``fragkit`` command."""

from fragkit.cli import main

main()
