"""Judging a chart from its geometry, before it is drawn: its reading error, and its false readings."""
