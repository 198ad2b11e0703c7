"""From a spec and options to a finished sheet, and its measurement."""
