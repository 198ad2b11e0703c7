"""A few circles side by side on a sheet."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box

_STEPS = 90  # places tried along each side, a few mm apart on A4
_USUAL_GAP = 3  # mm between circles, for the scissors


def pack_circles(radii: Sequence[float], room: Box, gap: float = _USUAL_GAP) -> Array | None:
    """Return the centres (n, 2) in mm of circles that keep `gap` mm apart in the room, or None if they do not fit.

    Each goes as far as it can along the long side, against one edge or the other.
    """
    is_tall = room.height > room.width
    steps = np.linspace(0, 1, _STEPS)
    first_side = 0.0 if is_tall else 1.0
    for sides in product((0.0, 1.0), repeat=len(radii) - 1):
        centres: list[Array] = []
        for radius, side in zip(radii, (first_side, *sides), strict=True):
            if 2 * radius > room.size.min():
                return None
            edge = np.full(_STEPS, side)
            shares = np.c_[edge, steps[::-1]] if is_tall else np.c_[steps, edge]
            spots = room.grown(-radius).to_paper(shares)
            for centre, other in zip(centres, radii, strict=False):
                spots = spots[np.hypot(*(spots - centre).T) >= radius + other + gap]
            if not len(spots):
                break
            centres.append(spots[0])
        else:
            found, reach = np.array(centres), np.array(radii)[:, None]
            middle = ((found - reach).min(axis=0) + (found + reach).max(axis=0)) / 2
            return np.asarray(found + room.to_paper(np.full(2, 0.5)) - middle)
    return None
