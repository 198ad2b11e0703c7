"""What users hold and call. Each method ties the stages together, and decides nothing."""
