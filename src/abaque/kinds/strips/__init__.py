"""Strips, as on the take-off chart of a flight manual: one tall axis, and guide lines for each input."""
