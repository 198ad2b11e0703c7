"""Tools to cut out of card: the slide rule and the disc."""
