"""A few circles side by side on a sheet."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box

_STEPS = 90  # along each side


def packed_circles(radii: Sequence[float], room: Box, gap: float = 3) -> Array | None:
    """Their centres, if they fit. Each goes as far as it can along the long side, against one edge or the other."""
    long = int(room.height > room.width)
    for sides in product((0.0, 1.0), repeat=len(radii) - 1):
        centres: list[Array] = []
        for radius, side in zip(radii, (1.0 - long, *sides), strict=True):
            if 2 * radius > room.size.min():
                return None
            shares = np.c_[np.linspace(0, 1, _STEPS)[:: 1 - 2 * long], np.full(_STEPS, side)][:, :: 1 - 2 * long]
            spots = room.grown(-radius).place(shares)
            for centre, other in zip(centres, radii, strict=False):
                spots = spots[np.hypot(*(spots - centre).T) >= radius + other + gap]
            if not len(spots):
                break
            centres.append(spots[0])
        else:
            found, reach = np.array(centres), np.array(radii)[:, None]
            middle = ((found - reach).min(axis=0) + (found + reach).max(axis=0)) / 2
            return np.asarray(found + room.place(np.full(2, 0.5)) - middle)
    return None
