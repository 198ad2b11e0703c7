"""The kinds of chart. `table.py` lists them, and `interface.py` says what each must do."""
