"""What users hold and call. Each method ties the other packages together, and decides nothing."""
