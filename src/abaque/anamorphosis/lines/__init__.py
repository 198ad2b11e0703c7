"""Families of lines in the unit square, and the panels that hold them."""
