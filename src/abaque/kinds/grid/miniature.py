"""A grid in miniature, for the key."""

from collections.abc import Iterable

import numpy as np

from abaque.anamorphosis.lines.family import Family, StraightFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.formula.sampling import sample_range
from abaque.layout.callout import arrowhead, dot
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, line
from abaque.layout.paper.style import family_role
from abaque.layout.text.block import Block

_WIDTH, _HEIGHT = 11, 8  # mm on A4: a miniature as high as two or three lines of the key
_POINT = (0.6, 0.55)  # of the reading, in the unit square; off the centre, so that both its paths have room
_LINE_SPACING = 0.3  # of the unit square, so that a few lines of a family show
_TRIAL_VALUES = 6  # over a family's range; the lines of the inner ones give its slant
_ARROW, _ARROW_SETBACK, _DOT_RADIUS = 1.3, 1, 0.45  # mm; the arrows stop short of the dot


def small_grid(context: LayoutContext, panel: Panel) -> Block:
    """Return the key's miniature of a reading on this panel. Each family slants as on the chart, in its pen."""
    box = Box(0, 0, _WIDTH * context.page.zoom, _HEIGHT * context.page.zoom)
    foot, point, side = box.to_paper(np.array([(_POINT[0], 0), _POINT, (0, _POINT[1])]))
    steps: tuple[int, ...] = (-1, 1, 0) if len(panel.families) > 1 else (-2, -1, 1, 2, 0)
    if panel.curves:
        steps = (0,)
    items: list[Item] = [line("scale", *box.ring)]
    for index, family in enumerate(panel.families or list(panel.curves.values())[:1]):
        normal = _chord_normal(
            family, [0] if panel.curves else sample_range(family.low, family.high, _TRIAL_VALUES)[1:-1]
        )
        straight = StraightFamily("", 0, 1, normal, np.positive)
        levels = [np.dot(normal, _POINT) + _LINE_SPACING * step for step in steps]
        for step, pieces in zip(steps, straight.lines(levels), strict=True):
            items += [line(family_role(index, major=not step), *box.to_paper(piece)) for piece in pieces]
    upwards = arrowhead(point - (0, _ARROW_SETBACK), point - foot, _ARROW)
    if panel.curves:
        across = arrowhead(side, side - point, _ARROW)
    else:
        across = arrowhead(point - (_ARROW_SETBACK, 0), point - side, _ARROW)
    items += [line("example", foot, point, side), upwards, across, dot(point, _DOT_RADIUS)]
    return Block(tuple(items), box.width, box.height)


def _chord_normal(family: Family, values: Iterable[float]) -> tuple[float, float]:
    """Return the unit vector, in the unit square, at right angles to the longest of these values' lines.

    A curve is taken as the straight line between its ends.
    """
    chords = [complex(*(piece[-1] - piece[0])) for pieces in family.lines(list(values)) for piece in pieces]
    chord = max(chords, key=lambda chord: round(abs(chord), 6), default=0) or 1 - 1j
    return -chord.imag / abs(chord), chord.real / abs(chord)
