"""What the key of a nomogram shows besides its directions."""

from itertools import product

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.formula.sampling import sample_range
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.kinds.alignment.stem_scales import stem_scales_of
from abaque.layout.callout import dot
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Box, Item, Path, line
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Phrase, phrase

_WIDTH, _HEIGHT = 11, 8  # mm on A4: a miniature as high as two or three lines of the key
_CURVE_POINTS = 33  # along a stem, enough for a smooth curve
_END_POINTS = 2  # of those, at each end, where the ruler would seem to miss the stem
_TENTHS, _LEFT_TENTH, _RIGHT_TENTH = 11, 4, 7  # if it can, the ruler slants from 4/10 to 7/10 of the height
_DOT_RADIUS = 0.35  # mm; just thicker than a line
_LABEL_GAP, _LABEL_RISE = 0.8, 0.9  # mm between two stems' names, and under them
_MOST_LETTERED_WIDTH, _PLAIN_WIDTH = 34, 24  # mm; a wider miniature would squeeze the words of the key
_LEAST_PITCH, _MOST_PITCH = 2.8, 5  # mm between stems, with names and without; closer dots would merge
_LOWEST, _HIGHEST = 0.15, 0.85  # of the height, between which ruler lines stay, clear of the stems' ends


def has_detached_scale(context: LayoutContext, nomogram: Nomogram) -> bool:
    """Return whether some scale stands apart from its stem, so that the ruler does not cross it."""
    names = (stem.variable for stem in nomogram.stems if not stem.is_pivot)
    return nomogram.shape != "conversion" and any(
        len(stem_scales_of(context, name, nomogram.sides)) > 2 for name in names
    )


def _stem_names(context: LayoutContext, nomogram: Nomogram) -> list[Phrase]:
    """Return the text that labels each stem in the key's small picture, in the order of the stems.

    It is the variable's symbol, such as Q, or for a pivot the numeral by which the sheet calls it.
    """
    pivots = iter(context.formatter.pivot_names(sum(stem.is_pivot for stem in nomogram.stems)))
    return [
        phrase(next(pivots)) if stem.is_pivot else context.formatter.symbol(stem.variable) for stem in nomogram.stems
    ]


def _true_miniature(context: LayoutContext, nomogram: Nomogram) -> Block:
    """Return a small picture for the key of a nomogram with slanting or curved stems, with one ruler line."""
    box = Box(0, 0, _WIDTH * context.page.zoom, _HEIGHT * context.page.zoom)
    stems = [
        [box.to_paper(b.locate(sample_range(b.low, b.high, _CURVE_POINTS))) for b in stem.branches]
        for stem in nomogram.stems
    ]
    left, *_, right = sorted((pieces[0] for pieces in stems), key=lambda points: points[:, 0].mean())
    every = [piece for pieces in stems for piece in pieces]
    points = _ruler_points(left, right, every)
    dots = (dot(point, _DOT_RADIUS) for point in points)
    return Block((Path(tuple(every), "scale"), line("example", *points[:2]), *dots), box.width, box.height)


def _ruler_points(left: Array, right: Array, stems: list[Array]) -> list[Array]:
    """Return the ends of a slanting ruler line on the outer stems, and then where it crosses the others."""
    lefts, rights = (resample(side[np.argsort(side[:, 1])], _TENTHS) for side in (left, right))
    places = [(i, k) for i, k in product(range(1, _TENTHS - 1), repeat=2) if i != k]
    places.sort(key=lambda place: (place[0] - _LEFT_TENTH) ** 2 + (place[1] - _RIGHT_TENTH) ** 2)
    lines = shapely.MultiLineString([stem[_END_POINTS:-_END_POINTS] for stem in stems])
    for i, k in places:
        ends = np.array([lefts[i], rights[k]])
        crossings = shapely.get_coordinates(shapely.LineString(ends) & lines)
        # The ends lie on stems, where rounding decides whether they count as crossings too.
        if between := [point for point in crossings if np.linalg.norm(ends - point, axis=1).min() > _DOT_RADIUS]:
            return [*ends, *between]
    return [lefts[_LEFT_TENTH], rights[_RIGHT_TENTH]]


def small_nomogram(context: LayoutContext, nomogram: Nomogram) -> Block:
    """Return the small picture for the key: the stems in their order, with a ruler line for each move.

    For a conversion scale it is empty.
    """
    if nomogram.shape == "conversion":
        return Block()
    if nomogram.shape in ("concurrent", "N", "curved") and len(nomogram.moves) == 1:
        return _true_miniature(context, nomogram)
    names, firsts = _stem_names(context, nomogram), (stem.branches[0] for stem in nomogram.stems)
    across = [float(branch.locate(np.array([branch.low, branch.high]))[:, 0].mean()) for branch in firsts]
    labels = [set_line(name, context.page.note_size, "note") for name in names]
    widths = [label.width + _LABEL_GAP for label in labels]
    lettered = len(nomogram.moves) > 1 and sum(widths) < _MOST_LETTERED_WIDTH
    pitch = max(_LEAST_PITCH, *widths) if lettered else min(_MOST_PITCH, _PLAIN_WIDTH / len(labels))
    ranks = np.argsort(np.argsort(across, kind="stable"))
    x, height = pitch * (ranks + 0.5), _HEIGHT * context.page.zoom
    items: list[Item] = [
        line("pivot" if s.is_pivot else "scale", (at, 0), (at, height)) for s, at in zip(nomogram.stems, x, strict=True)
    ]
    y: dict[int, float] = {}
    for number, move in enumerate(nomogram.moves):
        ends = sorted(move, key=lambda k: x[k])
        start = y.get(move[0], 0.5 * height)
        # As steep as stays between the stems' ends, and the other way than the move before.
        arms = (x[list(move[1:])] - x[move[0]]) * (-1) ** number
        rooms = np.where(arms > 0, _HIGHEST * height - start, start - _LOWEST * height)
        slope = 0 if nomogram.shape == "level" else (-1) ** number * (rooms / np.abs(arms)).min()
        y |= {k: start + slope * (x[k] - x[move[0]]) for k in move}
        items += [
            line("example", *((x[k], y[k]) for k in (ends[0], ends[-1]))),
            *(dot(np.array([x[k], y[k]]), _DOT_RADIUS) for k in move),
        ]
    if lettered:
        for label, at in zip(labels, x, strict=True):
            items += label.at((at, height + _LABEL_RISE), up=0).items
        height += _LABEL_RISE + labels[0].ascent
    return Block(tuple(items), pitch * len(labels), height)
