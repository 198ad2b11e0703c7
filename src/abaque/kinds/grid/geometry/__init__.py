"""A grid abaque in the unit square, before it has paper. Start at `plain.py`."""
