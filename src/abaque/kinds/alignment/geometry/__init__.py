"""A nomogram in the unit square, before it has paper. Start at `shapes.py`."""
