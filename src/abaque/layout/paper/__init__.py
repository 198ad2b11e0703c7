"""Pages, pens, and the Scene that is drawn on them."""
