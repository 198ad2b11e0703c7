"""The kinds of chart. `registry.py` lists them, and `interface.py` says what each must do."""
