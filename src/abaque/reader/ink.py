"""The ticks, lines and other marks of finished Scenes, found by their ids and sorted into boxes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.interval import Interval
from abaque.layout.paper.scene import Box, Item, Path, Shape, Text
from abaque.reader.family import DrawnFamily
from abaque.reader.formula import ReferenceFormula
from abaque.reader.scale import DrawnScale, Points

POINTS, TOTAL = "points", "total"  # the two rulers of a points chart, as their ids name them
_TICKS = r"tick|far|fine|named|edge|(?:branch|scale|ladder)[0-9]+"
_NUMBERED = re.compile(r"(?:again-)*(stage|pivot|centre|arrow)(?:-([0-9]+))?")
_GUIDE = re.compile(r"((?:again-)*guide-.+)-[0-9]+")
_FRAME_POINTS = 6  # once round, and on along the first side
_BESIDE_RULE = 2  # mm by which a box's ink may overhang its rule
_OFF_LINE = 0.5  # mm sideways from one tick to the next, beyond which it starts another run
_SLANT = 0.02  # and so much more for each mm between them


@dataclass(frozen=True)
class StepTick:
    """On a points chart, the one point of a whole interval of values."""

    row: str  # "tick" on a variable's first row, else "branch2" and so on
    values: Interval
    x: float


@dataclass
class Ink:
    """The ticks, lines and texts of one chart, or of one box of a chart in stages, sorted by what they stand for."""

    scales: list[DrawnScale] = field(default_factory=list)
    lines: dict[str, list[tuple[float, Path]]] = field(default_factory=dict)  # by variable, each with its value
    curves: dict[str, Path] = field(default_factory=dict)
    guides: dict[str, list[Points]] = field(default_factory=dict)  # by the start of their ids, from the lowest up
    steps: dict[str, list[StepTick]] = field(default_factory=dict)
    bands: dict[tuple[str, int], list[Path | Shape]] = field(default_factory=dict)  # by variable and number
    frames: list[Box] = field(default_factory=list)
    pivots: list[Points] = field(default_factory=list)  # the two ends of each
    centres: dict[int, complex] = field(default_factory=dict)  # of the parts of a disc
    arrows: list[complex] = field(default_factory=list)  # their tips
    texts: list[Text] = field(default_factory=list)

    def runs(self, variable: str, *kinds: str) -> list[DrawnScale]:
        """Return the variable's drawn scales, each an unbroken sequence of ticks with their values and points.

        Only those count whose ids start with one of the words `kinds`, such as "tick" for the main scale.
        """
        return [scale for scale in self.scales if scale.variable == variable and scale.kind.startswith(kinds)]

    def copies(self, variable: str) -> list[list[DrawnScale]]:
        """Return one list for each time that the variable's main scale is drawn, in the order of drawing.

        It holds that scale's unbroken sequences of ticks: several if the scale is cut or doubles back.
        """
        runs = self.runs(variable, "tick")
        found = [[run for run in runs if run.repeat == repeat] for repeat in sorted({run.repeat for run in runs})]
        return [[*found[0], *self.runs(variable, "branch")], *found[1:]] if found else []

    def lines_in(self, variable: str, frame: Box | None) -> dict[float, list[Points]]:
        """Return by value the pieces of each of the variable's lines, as arrays of complex points in mm.

        Only the lines in `frame` count, or all of them if it is None.
        """
        found = {}
        for value, path in self.lines.get(variable, ()):
            if frame is None or frame.grown(1).contains(path.pieces[0][:1]):
                found[value] = [as_points(piece) for piece in path.pieces]
        return found

    def family(self, variable: str, frame: Box | None, tolerance: float) -> DrawnFamily | None:
        """Return the variable's drawn lines in this frame, as an object that sets and reads values between them.

        It follows them to within `tolerance` mm. It is None if there are no lines.
        """
        lines = self.lines_in(variable, frame)
        return DrawnFamily(lines, tolerance) if lines else None


def as_points(coordinates: Array) -> Points:
    """Return (n, 2) coordinates as n complex numbers."""
    return np.asarray(coordinates[:, 0] + 1j * coordinates[:, 1])


def find_ink(pages: Sequence[Sequence[Item]], formulas: Mapping[int, ReferenceFormula]) -> dict[int, Ink]:
    """Return by stage number the ticks, lines, frames and texts drawn in that stage, sorted by what they stand for.

    A chart that is not split into stages has the number 0.
    """
    boxes: dict[int, list[Item]] = {number: [] for number in formulas}
    for items in pages:
        for number, item in _in_boxes(items):
            boxes.get(number, []).append(item)
    return {number: _sort_into_ink(items, formulas[number]) for number, items in boxes.items()}


def _in_boxes(items: Sequence[Item]) -> Iterator[tuple[int, Item]]:
    """Yield (stage number, item) for each drawn item. Its stage is the one whose top line is nearest above it.

    The number is 0 on a page without stages, and −1 for an item outside all of them.
    """
    drawn = [item for item in items if isinstance(item, Text) or item.pieces]
    rules = [item for item in drawn if isinstance(item, Path) and (item.id or "").startswith("stage-")]
    rules.sort(key=lambda rule: rule.pieces[0][0, 1])
    spans = [(int(str(rule.id).removeprefix("stage-")), *rule.pieces[0].ravel().tolist()) for rule in rules]
    for item in drawn:
        if not spans:
            yield 0, item
            continue
        x, y = (item.x, item.y) if isinstance(item, Text) else item.pieces[0][0].tolist()
        above = (n for n, left, top, right, _ in spans if left - _BESIDE_RULE < x < right + _BESIDE_RULE and y < top)
        yield int(next(above, -1)), item


@dataclass(frozen=True)
class _InkTick:
    """One tick as its id and its stroke show it."""

    kind: str
    variable: str
    repeat: int
    value: float
    is_named: bool  # a choice or a named value, which is no part of a graduation
    foot: complex
    way: complex
    end: complex


def _sort_into_ink(items: Sequence[Item], formula: ReferenceFormula) -> Ink:
    """Return the items of one chart or stage, sorted by their ids into scales, families, bands, pivots and so on."""
    names = "|".join(map(re.escape, sorted({*formula.units, POINTS, TOTAL}, key=len, reverse=True)))
    pattern = re.compile(
        rf"((?:again-)*)(?:(branch[0-9]+)-(?=step-))?(line|curve|step|band|{_TICKS})-({names})(?:-(.+))?"
    )
    ink, ticks, row_intervals = Ink(), [], {}
    for item in items:
        if isinstance(item, Text):
            ink.texts.append(item)
        elif match := pattern.fullmatch(item.id or ""):
            again, row, kind, variable, word = match.groups("")
            choices = formula.choices.get(variable, {})
            if kind == "band":
                ink.bands.setdefault((variable, int(word)), []).append(item)
            elif isinstance(item, Shape):
                continue
            elif kind == "curve":
                ink.curves[variable] = item
            elif kind == "step" and item.stands_for:
                ink.steps.setdefault(variable, []).append(
                    StepTick(row or "tick", item.stands_for, item.pieces[0][0, 0])
                )
            elif (value := choices.get(word, _number(word))) is None:
                continue
            elif kind == "line":
                ink.lines.setdefault(variable, []).append((value, item))
            else:
                foot, second = (complex(*point) for point in item.pieces[0][:2].tolist())
                way = (second - foot) / (abs(second - foot) or 1)
                is_named = word in choices or kind == "named"
                ticks.append(_InkTick(kind, variable, again.count("-"), value, is_named, foot, way, second))
        elif match := _GUIDE.fullmatch(item.id or ""):
            ink.guides.setdefault(match[1], []).append(as_points(np.vstack(item.pieces)))
        elif match := _NUMBERED.fullmatch(item.id or ""):
            _add_mark(ink, match[1], int(match[2] or 0), as_points(item.pieces[0]))
        elif item.role == "frame" and len(item.pieces[0]) == _FRAME_POINTS:
            ink.frames.append(Box(*item.pieces[0].min(axis=0).tolist(), *item.pieces[0].max(axis=0).tolist()))
        elif isinstance(item, Path) and item.stands_for:
            row_intervals[round(item.pieces[0][0, 1], 2)] = item.stands_for
    for scale in map(_as_scale, _group_into_runs(ticks)):
        ink.scales.append(replace(scale, holds=row_intervals.get(round(scale.feet[0].imag, 2))))
    return ink


def _number(word: str) -> float | None:
    """Return the word as a number, or None if it is not one."""
    try:
        return float(word)
    except ValueError:
        return None


def _add_mark(ink: Ink, kind: str, number: int, points: Points) -> None:
    """Record in `ink` a pivot line, the centre of a disc or the tip of an arrow, as `kind` says, from its points."""
    if kind == "pivot":
        ink.pivots.append(points[[0, -1]])
    elif kind == "centre":
        ink.centres[number] = complex(points.mean())
    elif kind == "arrow":
        ink.arrows.append(complex(points[0]))


def _group_into_runs(ticks: Iterable[_InkTick]) -> list[list[_InkTick]]:
    """Return the ticks grouped into lists, one for each unbroken piece of a scale.

    A piece ends where the values turn back, or where the next tick stands on another line.
    """
    runs: list[list[_InkTick]] = []
    latest: dict[tuple[str, str, int], list[_InkTick]] = {}
    for tick in ticks:
        key = tick.kind, tick.variable, tick.repeat if tick.is_named else -1
        if key not in latest or not (tick.is_named or _continues_run(latest[key], tick)):
            latest[key] = []
            runs.append(latest[key])
        latest[key].append(tick)
    return runs


def _continues_run(run: Sequence[_InkTick], tick: _InkTick) -> bool:
    """Return whether the tick continues those in `run`: the values still rise, or still fall, along the same line."""
    last = run[-1]
    rise = tick.value - last.value
    if not rise or (len(run) > 1 and rise * (last.value - run[-2].value) < 0):
        return False
    step = tick.foot - last.foot
    turn = abs((tick.way * last.way.conjugate()).imag)  # on a curved stem
    return abs((step * last.way.conjugate()).real) < _OFF_LINE + (_SLANT + turn) * abs(step)


def _as_scale(run: Sequence[_InkTick]) -> DrawnScale:
    """Return the ticks as one scale: arrays of their values, points and directions, by rising value,
    without repeats.
    """
    ticks = sorted({tick.value: tick for tick in run}.values(), key=lambda tick: tick.value)
    return DrawnScale(
        kind=run[0].kind,
        variable=run[0].variable,
        repeat=min(tick.repeat for tick in run),
        values=np.array([tick.value for tick in ticks]),
        feet=np.array([tick.foot for tick in ticks]),
        directions=np.array([tick.way for tick in ticks]),
        ends=np.array([tick.end for tick in ticks]),
    )
