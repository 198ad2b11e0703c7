"""`python -m abaque`: the same as the command."""

from abaque.cli import run

run()
