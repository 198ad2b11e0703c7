"""A function of many inputs as a tree of functions of two, found from its values. Start at `search.py`."""
