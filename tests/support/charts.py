"""Short ways to make a chart in a test."""

import shlex

import abaque
from abaque.cli.arguments import open_chart


def chart(equation, **ranges):
    return abaque.load({"equations": [equation], "variables": {name: {"range": ends} for name, ends in ranges.items()}})


def chart_of(line):
    """From the arguments of `abaque draw`, as a shell would take them."""
    formula, *arguments = shlex.split(line)
    return open_chart(formula, arguments, [], [], solving=False)[0]
