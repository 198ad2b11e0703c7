"""In which unit the equations take each name, told from their dimensions. `interpretation.interpret` is the way in."""
