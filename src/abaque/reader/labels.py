"""Whether each number on the sheet stands at the tick or on the line of its own value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from abaque.layout.paper.scene import Text
from abaque.layout.text import fonts
from abaque.reader.formula import ReferenceFormula
from abaque.reader.ink import Ink, as_points
from abaque.reader.scale import DrawnScale, Points

_NUMERAL = re.compile(r"[−]?[0-9][0-9\s]*(?:[.,][0-9]+)?")
_REACH = 1.3  # mm beyond the end of a tick, which lies within its label
_SLACK = 0.3  # mm round a label
_ROUNDED = 1e-3  # the share by which a printed number may differ from its value
_OFF_LINE = 1.5  # mm between the middle of a label and its line


def label_faults(ink: Ink, formula: ReferenceFormula) -> Iterator[str]:
    """The name of a choice may look like a number, and is none."""
    ink = replace(ink, scales=[run for run in ink.scales if not formula.choices.get(run.variable)])
    ink = replace(ink, lines={name: own for name, own in ink.lines.items() if not formula.choices.get(name)})
    for text, value in _numerals(ink.texts):
        corners = as_points(fonts.ink(text))
        if text.role.startswith("family") and text.face == "bold":
            yield from _on_other_line(ink, text, value, corners)
        elif text.role == "text":
            yield from _at_other_tick(ink, text, value, corners)


def _numerals(texts: Sequence[Text]) -> Iterator[tuple[Text, float]]:
    """Plain numbers with their values. A power of ten is left out, and so is its exponent, or a subscript."""
    sizes = [text.size for text in texts]
    before, after = [0.0, *sizes[:-1]], [*sizes[1:], np.inf]
    touching = [_touch(*pair) for pair in pairwise(texts)]
    for number, text in enumerate(texts):
        is_raised = number > 0 and touching[number - 1] and before[number] >= text.size
        has_more = number < len(touching) and touching[number] and after[number] <= text.size
        if _NUMERAL.fullmatch(text.text) and not is_raised and not has_more:
            yield text, float(re.sub(r"\s", "", text.text).replace(",", ".").replace("−", "-"))


def _touch(one: Text, other: Text) -> bool:
    """Whether the second run of letters goes on where the first ends."""
    way = np.exp(1j * np.radians(one.angle))
    step = complex(other.x - one.x, other.y - one.y) / way - fonts.width(one.text, one.face, one.size)
    return bool(abs(step.real) < _SLACK and abs(step.imag) < 2)


def _at_other_tick(ink: Ink, text: Text, value: float, corners: Points) -> Iterator[str]:
    way = np.exp(1j * np.radians(text.angle))
    size = (corners[2] - corners[0]) / way
    wrong = []
    for scale in ink.scales:
        probes = (scale.ends + _REACH * scale.ways - corners[0]) / way - size / 2
        pointing = (np.abs(probes.real) < size.real / 2 + _SLACK) & (np.abs(probes.imag) < size.imag / 2 + _SLACK)
        is_own = np.isclose(scale.values, value, rtol=_ROUNDED, atol=0)
        if (pointing & is_own).any():
            return
        if pointing.any() and any(_has_tick(run, value) for run in ink.runs(scale.variable, scale.kind)):
            own_place = scale.place(np.array([value])).point[0]
            if not np.abs(scale.feet[pointing] - own_place).min() <= abs(size):
                wrong.append(scale.variable)
    yield from (f"the number {text.text} of {name} stands at the tick of another value" for name in wrong[:1])


def _has_tick(run: DrawnScale, value: float) -> bool:
    return bool(np.isclose(run.values, value, rtol=_ROUNDED, atol=0).any())


def _on_other_line(ink: Ink, text: Text, value: float, corners: Points) -> Iterator[str]:
    """A number breaks the line that it stands on, and so no other line of its family may be broken just there."""
    frame = next((frame for frame in ink.frames if frame.holds(np.array([[text.x, text.y]]))), None)
    misplaced = []
    for name, lines in ink.lines.items():
        has_value = any(own == value and path.role.startswith(text.role) for own, path in lines)
        if has_value and (family := ink.family(name, frame, tolerance=0)):
            places = family.locate(np.full(len(family.values), corners.mean()), family.values)
            offsets = np.where(places.gap == 0, np.abs(places.point - corners.mean()), np.nan)
            if not (offsets[family.values == value] > _OFF_LINE).any():
                return
            misplaced += [name] * bool(((offsets < _SLACK) & (places.doubt < _OFF_LINE)).any())
    yield from (f"the number {text.text} of {name} stands on the line of another value" for name in misplaced[:1])
