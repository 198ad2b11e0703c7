"""The alignment nomogram: scales that are read with a ruler."""
