"""A formula as points that add up, before it has paper. Start at `summation.py`."""
