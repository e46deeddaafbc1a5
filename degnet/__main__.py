"""`python -m degnet`."""

from degnet.cli import main

main()
