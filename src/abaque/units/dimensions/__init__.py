"""In which unit the equations take each name, told from their dimensions. `stage.interpret` is the way in."""
