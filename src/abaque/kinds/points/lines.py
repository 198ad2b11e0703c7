"""The lines of a points chart, each with its title and all that hangs under it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.sampling import Range
from abaque.kinds.alignment.stem_scales import StemScale, faces_of
from abaque.kinds.alignment.stems import shade_stem
from abaque.kinds.points.geometry.points import Stretch
from abaque.kinds.rows import BETWEEN_STEPS, NamedPoint, ScaleRow
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, Shape, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled

_LEAST_BARS, _MOST_BARS = 1.2, 4.5  # mm: the height of a histogram
_MOST_FILLED = 1.0  # widths of the page that the names of one line's steps may take, on both its sides together


@dataclass(frozen=True)
class PointsLine:
    title: Phrase
    row: ScaleRow
    under: Sequence[ScaleRow] = ()  # bands and named values
    stretches: Sequence[Stretch] = ()  # on which a reading is marked: one slope, or any number of steps
    is_alternative: bool = False  # it is read in place of the line above, and not added to it

    @property
    def slope(self) -> Stretch | None:
        """The stretch that it graduates, unless it shows steps or choices, or is a ruler or a second unit."""
        return self.stretches[0] if self.stretches and not (self.row.steps or self.row.face.scheme.choices) else None

    @property
    def above(self) -> float:
        return self.row.depth()

    @property
    def below(self) -> float:
        return _LEAST_BARS if self._has_bars else self.row.depth(-1) + sum(row.depth() for row in self.under)

    @property
    def _has_bars(self) -> bool:
        variable = self.row.context.spec.variables.get(self.row.face.variable)
        return bool(self.stretches and variable and variable.histogram and not self.row.depth(-1) and not self.under)

    def draw(self, canvas: LabelCanvas, y: float, spare: float) -> None:
        """`spare` mm are free under it."""
        row = self.row
        if row.ends[1] > row.ends[0]:
            stem = np.array([(row.ends[0], y), (row.ends[1], y)])
            canvas.draw(Path((stem,), "stem", stands_for=self.slope.values if self.slope else None))
        row.draw(canvas, y, 1)
        top = y - row.depth(-1)
        for other in self.under:
            other.draw(canvas, top, -1, edge=y)
            top -= other.depth()
        if self._has_bars and not row.steps:
            self._draw_bars(canvas, y, min(_MOST_BARS, _LEAST_BARS + 0.55 * spare))

    def shade(self, canvas: LabelCanvas, y: float) -> bool:
        row = self.row
        if not self.slope:
            return False
        return shade_stem(canvas, row.context, row.face.variable, row.host(y), np.array([0, 1]))

    def _draw_bars(self, canvas: LabelCanvas, y: float, height: float) -> None:
        """Where the data lie."""
        context, name = self.row.context, self.row.face.variable
        histogram = context.spec.variables[name].histogram
        assert histogram is not None
        counts = np.array(histogram.counts)
        edges = self.row.x(np.clip(np.linspace(histogram.start, histogram.to, len(counts) + 1), *self.row.bounds))
        depths = y - height * counts / max(counts.max(), 1)
        outline = np.vstack([(edges[0], y), np.c_[np.repeat(edges, 2)[1:-1], np.repeat(depths, 2)], (edges[-1], y)])
        id = canvas.new_id(f"histogram-{name}")
        tinted = context.style.shading == "tint"
        canvas.under.append(Shape((outline,), "band", id) if tinted else line("rule", *outline, id=id))


def lines_of(
    context: LayoutContext, stretches: Sequence[Stretch], sides: Sequence[SideScale], place: Warp, room: Range
) -> Iterator[PointsLine]:
    """The lines of each variable in turn. `place` takes points to mm, and names keep within `room`.

    Of one variable's lines a reader takes only one, so all but the first are alternatives.
    """
    for name, of_variable in groupby(stretches, lambda stretch: stretch.variable):
        faces, lines = faces_of(context, name, sides), list[PointsLine]()
        for number, (_, of_case) in enumerate(groupby(of_variable, lambda stretch: stretch.given), 1):
            lines += _lines_of_case(context, list(of_case), faces, number, place, room)
        yield lines[0]
        for other in lines[1:]:
            yield replace(other, title=phrase(context.formatter.word("or").lstrip(), other.title), is_alternative=True)


def _lines_of_case(
    context: LayoutContext,
    stretches: Sequence[Stretch],
    faces: Sequence[StemScale],
    number: int,
    place: Warp,
    room: Range,
) -> Iterator[PointsLine]:
    """For a variable's `number`th set of choices: a line for each slope and second unit, and one for all steps."""
    faces, alone = [_renamed(face, number) for face in faces], len(stretches) == 1
    steps = [stretch for stretch in stretches if stretch.is_step]
    for stretch in stretches:
        if stretch.is_step:
            if stretch is steps[0]:
                yield from _step_lines(context, steps, faces[0], number, place, room)
            continue
        main, *others = (
            ScaleRow(context, face, stretch.bounds, _after(stretch.points, place), room, two_sided=face is faces[0])
            for face in faces
            if face is faces[0] or alone or face.shows == "bands"
        )
        hanging = sorted((row for row in others if row.face.shows != "numbers"), key=lambda row: row.face.shows)
        extent = () if alone else context.formatter.interval(stretch.values, digits=3)
        yield PointsLine(_title(context, stretch, extent), main, hanging, [stretch])
        for row in (row for row in others if row.face.shows == "numbers"):
            yield PointsLine(context.side_caption(row.face.side) if row.face.side else _title(context, stretch), row)


def _step_lines(
    context: LayoutContext, steps: Sequence[Stretch], face: StemScale, number: int, place: Warp, room: Range
) -> Iterator[PointsLine]:
    """Each step is a point that is named by its values. They share one line, or several if their names need that."""
    stem = f"step-{face.variable}" if number == 1 else f"branch{number}-step-{face.variable}"
    points = []
    for count, step in enumerate(steps, 1):
        text = context.formatter.interval(step.values)
        foot = float(place(step.points(np.asarray(step.values.low))))
        no_room = f"the step {unstyled(text)} of {face.variable} has no room for its name; use larger paper"
        block = set_line(text, context.page.label_size)
        points.append(NamedPoint(foot, block, [f"{stem}-{count}"], no_room, step.values))
    needed = sum(point.block.width + BETWEEN_STEPS for point in points)
    per_line = math.ceil(len(steps) / math.ceil(needed / (_MOST_FILLED * context.page.printable.width)))
    for start in range(0, len(steps), per_line):
        chosen, first = slice(start, start + per_line), steps[start]
        row = ScaleRow(
            context, face, first.bounds, _after(first.points, place), room, two_sided=True, steps=points[chosen]
        )
        yield PointsLine(_title(context, first), row, stretches=steps[chosen])


def _renamed(face: StemScale, number: int) -> StemScale:
    """The same values come again for each choice."""
    if number == 1:
        return face
    return replace(
        face, id=f"branch{number}-{face.variable}" if face.id.startswith("tick-") else "again-" * (number - 1) + face.id
    )


def _after(first: Warp, second: Warp) -> Warp:
    return lambda values: second(first(values))


def _title(context: LayoutContext, stretch: Stretch, extent: Phrase = ()) -> Phrase:
    formatter = context.formatter
    choices = [formatter.statement(other, value) for other, value in stretch.given.items()]
    return joined(
        [formatter.caption(stretch.variable), *choices, *([extent] if extent else [])], formatter.word("list")
    )
