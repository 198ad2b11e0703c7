"""A short way to make a chart in a test."""

import abaque


def chart(equation, **ranges):
    return abaque.load({"equations": [equation], "variables": {name: {"range": ends} for name, ends in ranges.items()}})
