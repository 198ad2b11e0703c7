"""The lines of a points chart, each with its title and all that hangs under it."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.sampling import Range
from abaque.kinds.alignment.stem_scales import StemScale, stem_scales_of
from abaque.kinds.alignment.stems import shade_stem
from abaque.kinds.points.bars import Bars, variable_bars
from abaque.kinds.points.geometry.points import Stretch
from abaque.kinds.rows import BETWEEN_STEPS, NamedPoint, ScaleRow
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Phrase, join_phrases, phrase, plain_text
from abaque.spec.schema import Variable

_LEAST_BARS, _MOST_BARS = 1.2, 4.5  # mm: the height of a histogram
_MOST_FILLED = 1.0  # widths of the page that the names of one line's steps may take, on both its sides together
_BARS_OF_SPARE = 0.55  # of the spare room under a line, which a histogram may take; the rest parts it from the next
_NARROW_AND_WIDE, _LABEL_GAPS = (70, 110), (4.4, 7)  # mm: two lengths of a line, and the gap between labels on each
_EXTENT_DIGITS = 3  # of the ends of a slope in its title, about as many as can be read off it


@dataclass(frozen=True)
class PointsLine:
    """One level line of a points chart, with its title and the rows that hang under it."""

    title: Phrase
    row: ScaleRow
    under: Sequence[ScaleRow] = ()  # bands and named values
    stretches: Sequence[Stretch] = ()  # on which a reading is marked: one slope, or any number of steps
    is_alternative: bool = False  # it is read in place of the line above, and not added to it
    bars: Bars | None = None

    @property
    def slope(self) -> Stretch | None:
        """The interval of values, with their points, over which this line is graduated.

        It is None if the line shows choices, intervals of constant points, a second unit, the points or the total.
        """
        return (
            self.stretches[0] if self.stretches and not (self.row.steps or self.row.stem_scale.scheme.choices) else None
        )

    @property
    def above(self) -> float:
        """How far in mm its lettering reaches above the line."""
        return self.row.depth()

    @property
    def below(self) -> float:
        """How far in mm its names, bands or histogram reach below the line, at the least."""
        hanging = self.row.depth(-1) + sum(row.depth() for row in self.under)
        return max(hanging, _LEAST_BARS if self.bars else 0)

    def draw(self, canvas: LabelCanvas, y: float, spare: float) -> None:
        """Draw the line at the height `y` with all that hangs under it, where `spare` more mm are free for bars."""
        row = self.row
        if row.ends[1] > row.ends[0]:
            stem = np.array([(row.ends[0], y), (row.ends[1], y)])
            canvas.draw(Path((stem,), "stem", stands_for=self.slope.values if self.slope else None))
        row.draw(canvas, y, 1)
        top = y - row.depth(-1)
        for other in self.under:
            other.draw(canvas, top, -1, edge=y)
            top -= other.depth()
        if self.bars and not self.under:
            depth = min(_MOST_BARS, _LEAST_BARS + _BARS_OF_SPARE * spare)
            # Names under the line leave the bars only the length of their leaders.
            self.bars.draw(canvas, row.context.style, y, min(depth, row.leader_height(-1)) if row.depth(-1) else depth)

    def shade(self, canvas: LabelCanvas, y: float) -> bool:
        """Shade the line at the height `y` where its variable breaks a limit, and return whether it does."""
        row = self.row
        if not self.slope:
            return False
        return shade_stem(canvas, row.context, row.stem_scale.variable, row.host_track(y), np.array([0, 1]))


def points_lines(
    context: LayoutContext,
    stretches: Sequence[Stretch],
    sides: Sequence[SideScale],
    place: Warp,
    room: Range,
    whole: Collection[str] = (),
) -> Iterator[PointsLine]:
    """Yield the level lines of a points chart, each with its title and scale, for each variable in turn.

    `stretches` are intervals of values with their points. `place` turns points into x in mm, and names stay within
    `room`. A variable's lines after the first are flagged as alternatives, as a reader uses only one. The variables
    in `whole` get whole ticks.
    """
    for name, of_variable in groupby(stretches, lambda stretch: stretch.variable):
        stem_scales, lines = stem_scales_of(context, name, sides), list[PointsLine]()
        if name in whole or _has_whole_data(context.spec.variables[name]):
            stem_scales[0] = replace(stem_scales[0], scheme=replace(stem_scales[0].scheme, whole=True))
        for number, (_, of_case) in enumerate(groupby(of_variable, lambda stretch: stretch.given), 1):
            lines += _lines_for_choices(context, list(of_case), stem_scales, number, place, room)
        lines = _with_bars(context.spec.variables[name], lines, place, room[1] - room[0])
        yield lines[0]
        for other in lines[1:]:
            yield replace(other, title=phrase(context.formatter.word("or").lstrip(), other.title), is_alternative=True)


def _has_whole_data(variable: Variable) -> bool:
    """Return whether the variable has frequencies, all at whole numbers, so that ticks between those serve no case."""
    values = [value for frequencies in variable.frequencies for value in frequencies.at]
    return bool(values) and not variable.listed_values and not any(value % 1 for value in values)


def _with_bars(variable: Variable, lines: Sequence[PointsLine], place: Warp, width: float) -> list[PointsLine]:
    """Return a variable's lines, each with the bars of its own cases, all to one scale."""
    found = [variable_bars(variable, one.stretches, place, width) if one.stretches else None for one in lines]
    full_count = max((bars.full_count for bars in found if bars), default=0)
    return [
        replace(one, bars=replace(bars, full_count=full_count)) if bars else one
        for one, bars in zip(lines, found, strict=True)
    ]


def _lines_for_choices(
    context: LayoutContext,
    stretches: Sequence[Stretch],
    stem_scales: Sequence[StemScale],
    number: int,
    place: Warp,
    room: Range,
) -> Iterator[PointsLine]:
    """Yield a variable's lines on a points chart, for combination `number` of the choices that its points depend on.

    There is one for each interval over which the points rise or fall, and one for each further unit. Intervals of
    constant points share a line.
    """
    stem_scales, alone = [_with_numbered_ids(stem_scale, number) for stem_scale in stem_scales], len(stretches) == 1
    steps = [stretch for stretch in stretches if stretch.is_step]
    for stretch in stretches:
        is_closed = stretch.is_result or context.spec.file.fitted
        if stretch.is_step:
            if stretch is steps[0]:
                yield from _step_lines(context, steps, stem_scales[0], number, place, room)
            continue
        main, *others = (
            ScaleRow(
                context,
                stem_scale,
                stretch.bounds,
                _compose(stretch.points, place),
                room,
                two_sided=stem_scale is stem_scales[0],
                closed=stem_scale is stem_scales[0] and not stem_scale.scheme.listed and is_closed,
                label_gap=label_gap(_reach(stretch, place) if context.spec.file.fitted else room),
            )
            for stem_scale in stem_scales
            if stem_scale is stem_scales[0] or alone or stem_scale.shows == "bands"
        )
        hanging = sorted(
            (row for row in others if row.stem_scale.shows != "numbers"), key=lambda row: row.stem_scale.shows
        )
        extent = () if alone else context.formatter.interval(stretch.variable, stretch.values, digits=_EXTENT_DIGITS)
        yield PointsLine(_line_title(context, stretch, extent), main, hanging, [stretch])
        for row in (row for row in others if row.stem_scale.shows == "numbers"):
            yield PointsLine(
                context.side_caption(row.stem_scale.side) if row.stem_scale.side else _line_title(context, stretch), row
            )


def _step_lines(
    context: LayoutContext, steps: Sequence[Stretch], stem_scale: StemScale, number: int, place: Warp, room: Range
) -> Iterator[PointsLine]:
    """Yield the lines that show `steps`, intervals of constant points, each as one tick labelled with its values.

    There is one line, or several if the labels need more room.
    """
    id_prefix = f"step-{stem_scale.variable}" if number == 1 else f"branch{number}-step-{stem_scale.variable}"
    points = []
    for count, step in enumerate(steps, 1):
        text = context.formatter.interval(step.variable, step.values)
        foot = float(place(step.points(np.asarray(step.values.low))))
        no_room = f"the step {plain_text(text)} of {stem_scale.variable} has no room for its name; use larger paper"
        block = set_line(text, context.page.label_size)
        points.append(NamedPoint(foot, block, [f"{id_prefix}-{count}"], no_room, step.values))
    needed = sum(point.block.width + BETWEEN_STEPS for point in points)
    per_line = math.ceil(len(steps) / math.ceil(needed / (_MOST_FILLED * context.page.printable.width)))
    for start in range(0, len(steps), per_line):
        chosen, first = slice(start, start + per_line), steps[start]
        row = ScaleRow(
            context, stem_scale, first.bounds, _compose(first.points, place), room, two_sided=True, steps=points[chosen]
        )
        yield PointsLine(_line_title(context, first), row, stretches=steps[chosen])


def _with_numbered_ids(stem_scale: StemScale, number: int) -> StemScale:
    """Return the scale with tick ids that are unique to combination `number` of the choices; unchanged for the first.

    The same values are drawn again for each combination.
    """
    if number == 1:
        return stem_scale
    if stem_scale.id_prefix.startswith("tick-"):
        return replace(stem_scale, id_prefix=f"branch{number}-{stem_scale.variable}")
    return replace(stem_scale, id_prefix="again-" * (number - 1) + stem_scale.id_prefix)


def label_gap(room: Range) -> float:
    """Return the least mm between labels on a line. Those of a short one stand closer, or they would be too few."""
    return float(np.interp(room[1] - room[0], _NARROW_AND_WIDE, _LABEL_GAPS))


def _reach(stretch: Stretch, place: Warp) -> Range:
    """Return the mm across the page of a slope's left and right end."""
    left, right = np.sort(place(stretch.points(np.array(stretch.bounds))))
    return float(left), float(right)


def _compose(first: Warp, second: Warp) -> Warp:
    """Return the function that applies `first` and then `second`."""
    return lambda values: second(first(values))


def _line_title(context: LayoutContext, stretch: Stretch, extent: Phrase = ()) -> Phrase:
    """Return a line's title: the variable's caption, the choices for which it holds, and any `extent` of values."""
    formatter = context.formatter
    choices = [formatter.statement(other, value) for other, value in stretch.given.items()]
    parts = [formatter.caption(stretch.variable), *choices]
    if extent:
        parts.append(extent)
    return join_phrases(parts, formatter.word("list"))
