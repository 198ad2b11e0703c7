"""One variable along a length: the warp that graduates it, its axis, and the scales beside it."""
