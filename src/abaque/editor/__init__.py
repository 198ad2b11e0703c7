"""`abaque edit`: a page on which a chart is made. It draws through the public API alone. Start at `server.py`."""
