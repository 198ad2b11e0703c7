"""A grid in miniature, for the key."""

from collections.abc import Iterable

import numpy as np

from abaque.anamorphosis.lines.family import Family, StraightFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.formula.sampling import spread
from abaque.layout.callout import arrowhead, dot
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, line
from abaque.layout.paper.style import family_role
from abaque.layout.text.block import Block


def small_grid(context: LayoutContext, panel: Panel) -> Block:
    """Each family slants as on the chart, in its own pen."""
    box = Box(0, 0, 11 * context.page.zoom, 8 * context.page.zoom)
    foot, point, side = box.place(np.array([(0.6, 0), (0.6, 0.55), (0, 0.55)]))
    items: list[Item] = [line("scale", *box.ring)]
    for index, family in enumerate(panel.families or list(panel.curves.values())[:1]):
        normal = _normal(family, [0] if panel.curves else spread(family.low, family.high, 6)[1:-1])
        steps = (0,) if panel.curves else (-1, 1, 0) if len(panel.families) > 1 else (-2, -1, 1, 2, 0)
        straight = StraightFamily("", 0, 1, normal, np.positive)
        levels = [np.dot(normal, (0.6, 0.55)) + 0.3 * step for step in steps]
        for step, pieces in zip(steps, straight.lines(levels), strict=True):
            items += [line(family_role(index, major=not step), *box.place(piece)) for piece in pieces]
    items += [
        line("example", foot, point, side),
        arrowhead(point - (0, 1), point - foot, 1.3),
        arrowhead(side, side - point, 1.3) if panel.curves else arrowhead(point - (1, 0), point - side, 1.3),
        dot(point, 0.45),
    ]
    return Block(tuple(items), box.width, box.height)


def _normal(family: Family, values: Iterable[float]) -> tuple[float, float]:
    """To the chord of the longest of these lines."""
    chords = [complex(*(piece[-1] - piece[0])) for pieces in family.lines(list(values)) for piece in pieces]
    chord = max(chords, key=lambda chord: round(abs(chord), 6), default=0) or 1 - 1j
    return -chord.imag / abs(chord), chord.real / abs(chord)
