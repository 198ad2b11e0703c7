"""Whether each number on the sheet stands at the tick or on the line of its own value."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from abaque.errors import ChartError
from abaque.layout.paper.scene import Text
from abaque.layout.text import fonts
from abaque.reader.formula import ReferenceFormula
from abaque.reader.ink import Ink, as_points
from abaque.reader.scale import DrawnScale, Points
from abaque.units.quantity import Expected, parse_quantity
from abaque.units.registry import Units

_NUMERAL = re.compile(r"[−]?[0-9][0-9\s]*(?:[.,][0-9]+)?")
_REACH = 1.3  # mm beyond the end of a tick, which lies within its label
_SLACK = 0.3  # mm round a label
_ROUNDED = 1e-3  # the share by which a printed number may differ from its value
_OFF_LINE = 1.5  # mm between the middle of a label and its line
_SCRIPT_RISE = 2  # mm by which an exponent or an index may stand off the baseline


def label_faults(ink: Ink, formula: ReferenceFormula) -> Iterator[str]:
    """Yield a message for each number that stands at another value's tick or line.

    Variables with choices are left out, as the name of a choice may look like a number.
    """
    ink = replace(ink, scales=[run for run in ink.scales if not formula.choices.get(run.variable)])
    ink = replace(ink, lines={name: lines for name, lines in ink.lines.items() if not formula.choices.get(name)})
    names = {*ink.lines, *(run.variable for run in ink.scales)}
    for text in _lone_texts(ink.texts):
        if not (values := _values_of(text.text, names, formula.notations)):
            continue
        corners = as_points(fonts.ink_corners(text))
        if text.role.startswith("family") and text.face == "bold":
            yield from _line_label_faults(ink, text, values, corners)
        elif text.role == "text":
            yield from _tick_label_faults(ink, text, values, corners)


def _lone_texts(texts: Sequence[Text]) -> Iterator[Text]:
    """Yield each text that stands by itself, which leaves out powers of ten, exponents and indices."""
    sizes = [text.size for text in texts]
    before, after = [0.0, *sizes[:-1]], [*sizes[1:], np.inf]
    touching = [_are_adjacent(*pair) for pair in pairwise(texts)]
    for number, text in enumerate(texts):
        is_raised = number > 0 and touching[number - 1] and before[number] >= text.size
        has_more = number < len(touching) and touching[number] and after[number] <= text.size
        if not is_raised and not has_more:
            yield text


def _values_of(label: str, names: Iterable[str], notations: Mapping[str, Expected]) -> dict[str, float]:
    """Return the value that a label would give to each variable: to any if it is a plain number, else by notation."""
    if _NUMERAL.fullmatch(label):
        return dict.fromkeys(names, float(re.sub(r"\s", "", label).replace(",", ".").replace("−", "-")))
    values = {}
    for name, expected in notations.items() if _NUMERAL.match(label) else ():
        with suppress(ChartError):
            number, unit = parse_quantity(re.sub(r"\s", " ", label).replace(",", "."), expected)
            values[name] = Units().conversion(unit or expected.unit, expected.unit)(number)
    return values


def _are_adjacent(one: Text, other: Text) -> bool:
    """Return whether the second text starts where the first ends, as an exponent or an index does."""
    way = np.exp(1j * np.radians(one.angle))
    step = complex(other.x - one.x, other.y - one.y) / way - fonts.width(one.text, one.face, one.size)
    return bool(abs(step.real) < _SLACK and abs(step.imag) < _SCRIPT_RISE)


def _tick_label_faults(ink: Ink, text: Text, values: Mapping[str, float], corners: Points) -> Iterator[str]:
    """Yield one message if the label, with these corners, stands at a tick of another value than its own."""
    way = np.exp(1j * np.radians(text.angle))
    size = (corners[2] - corners[0]) / way
    wrong = []
    for scale in (scale for scale in ink.scales if scale.variable in values):
        value = values[scale.variable]
        probes = (scale.ends + _REACH * scale.directions - corners[0]) / way - size / 2
        pointing = (np.abs(probes.real) < size.real / 2 + _SLACK) & (np.abs(probes.imag) < size.imag / 2 + _SLACK)
        has_value = np.isclose(scale.values, value, rtol=_ROUNDED, atol=0)
        if (pointing & has_value).any():
            return
        if pointing.any() and any(_has_tick(run, value) for run in ink.runs(scale.variable, scale.kind)):
            true_place = scale.place(np.array([value])).point[0]
            if not np.abs(scale.feet[pointing] - true_place).min() <= abs(size):
                wrong.append(scale.variable)
    if wrong:
        yield f"the number {text.text} of {wrong[0]} stands at the tick of another value"


def _has_tick(run: DrawnScale, value: float) -> bool:
    """Return whether the scale has a tick for this value, to within the 0.1% by which a label may be rounded."""
    return bool(np.isclose(run.values, value, rtol=_ROUNDED, atol=0).any())


def _line_label_faults(ink: Ink, text: Text, values: Mapping[str, float], corners: Points) -> Iterator[str]:
    """Yield one message if the label, with these corners, stands off the line of its value and on that of another."""
    frame = next((frame for frame in ink.frames if frame.contains(np.array([[text.x, text.y]]))), None)
    misplaced = []
    for name, lines in ink.lines.items():
        drawn = (line_value for line_value, path in lines if path.role.startswith(text.role))
        value = next((one for one in drawn if math.isclose(one, values.get(name, math.nan))), None)
        if value is not None and (family := ink.family(name, frame, tolerance=0)):
            places = family.locate(np.full(len(family.values), corners.mean()), family.values)
            offsets = np.where(places.gap == 0, np.abs(places.point - corners.mean()), np.nan)
            if not (offsets[family.values == value] > _OFF_LINE).any():
                return
            if ((offsets < _SLACK) & (places.doubt < _OFF_LINE)).any():
                misplaced.append(name)
    if misplaced:
        yield f"the number {text.text} of {misplaced[0]} stands on the line of another value"
