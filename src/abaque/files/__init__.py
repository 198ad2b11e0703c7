"""Reading and writing files, and checking their keys."""
