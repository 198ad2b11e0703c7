"""A formula as moves of a ruler, or as panels of straight lines. Start at `way.py`."""
