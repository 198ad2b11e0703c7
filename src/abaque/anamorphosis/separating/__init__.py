"""Taking a formula apart into one term for each variable, and into moves."""
