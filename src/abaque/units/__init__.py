"""Units: reading them from text, converting between them, and in `dimensions/` which of them the equations take."""
