"""What the key of a nomogram shows besides its directions."""

import numpy as np
import shapely

from abaque.formula.sampling import spread
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.kinds.alignment.stem_scales import faces_of
from abaque.layout.callout import dot
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resampled
from abaque.layout.paper.scene import Box, Item, Path, line
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Phrase, phrase


def has_detached_scale(context: LayoutContext, nomogram: Nomogram) -> bool:
    """Whether some scale stands apart from its stem, so that the ruler does not cross it."""
    names = (stem.variable for stem in nomogram.stems if not stem.pivot)
    return nomogram.shape != "conversion" and any(len(faces_of(context, name, nomogram.sides)) > 2 for name in names)


def _stem_names(context: LayoutContext, nomogram: Nomogram) -> list[Phrase]:
    pivots = iter(context.formatter.pivots(sum(stem.pivot for stem in nomogram.stems)))
    return [phrase(next(pivots)) if stem.pivot else context.formatter.symbol(stem.variable) for stem in nomogram.stems]


def _true_miniature(context: LayoutContext, nomogram: Nomogram) -> Block:
    """Stems that are not parallel, as they run on the chart."""
    box = Box(0, 0, 11 * context.page.zoom, 8 * context.page.zoom)
    stems = [[box.place(b.locate(spread(b.low, b.high, 33))) for b in stem.branches] for stem in nomogram.stems]
    left, *_, right = sorted((pieces[0] for pieces in stems), key=lambda points: points[:, 0].mean())
    ends = [resampled(side[np.argsort(side[:, 1])], 11)[k] for side, k in ((left, 4), (right, 7))]
    every = [piece for pieces in stems for piece in pieces]
    crossings = shapely.get_coordinates(shapely.LineString(ends) & shapely.MultiLineString(every))
    dots = (dot(point, 0.35) for point in (*ends, *crossings))
    return Block((Path(tuple(every), "scale"), line("example", *ends), *dots), box.width, box.height)


def small_nomogram(context: LayoutContext, nomogram: Nomogram) -> Block:
    """The stems in their order, evenly spaced, with one line for each move."""
    if nomogram.shape == "conversion":
        return Block()
    if nomogram.shape in ("concurrent", "N", "curved") and len(nomogram.moves) == 1:
        return _true_miniature(context, nomogram)
    names, firsts = _stem_names(context, nomogram), (stem.branches[0] for stem in nomogram.stems)
    across = [float(branch.locate(np.array([branch.low, branch.high]))[:, 0].mean()) for branch in firsts]
    labels = [set_line(name, context.page.note_size, "note") for name in names]
    lettered = len(nomogram.moves) > 1 and sum(label.width + 0.8 for label in labels) < 34
    pitch = max(2.8, *(label.width + 0.8 for label in labels)) if lettered else min(5, 24 / len(labels))
    x, height = pitch * (np.argsort(np.argsort(across, kind="stable")) + 0.5), 8 * context.page.zoom
    items: list[Item] = [
        line("pivot" if s.pivot else "scale", (at, 0), (at, height)) for s, at in zip(nomogram.stems, x, strict=True)
    ]
    y: dict[int, float] = {}
    for number, move in enumerate(nomogram.moves):
        ends = sorted(move, key=lambda k: x[k])
        start = y.get(move[0], 0.5 * height)
        # As steep as stays between the stems' ends, and the other way than the move before.
        arms = (x[list(move[1:])] - x[move[0]]) * (-1) ** number
        rooms = np.where(arms > 0, 0.85 * height - start, start - 0.15 * height)
        slope = 0 if nomogram.shape == "level" else (-1) ** number * (rooms / np.abs(arms)).min()
        y |= {k: start + slope * (x[k] - x[move[0]]) for k in move}
        items += [
            line("example", *((x[k], y[k]) for k in (ends[0], ends[-1]))),
            *(dot(np.array([x[k], y[k]]), 0.35) for k in move),
        ]
    for label, at in zip(labels, x, strict=True) if lettered else ():
        items += label.at((at, height + 0.9), up=0).items
    return Block(tuple(items), pitch * len(labels), height + (0.9 + labels[0].ascent) * lettered)
