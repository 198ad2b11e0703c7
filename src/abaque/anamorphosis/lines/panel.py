"""A grid abaque in the unit square: one panel, or several that are read one after another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from abaque.anamorphosis.lines.family import CurvedFamily, Family
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array

MOST_PANELS = 9  # three rows of three; more are too small to read on A4


@dataclass(frozen=True)
class Panel:
    """One frame of a grid in the unit square: its two axes, its lines, and its place among the other panels."""

    x: Axis
    y: Axis
    families: tuple[Family, ...]
    row: int = 0  # from the top
    column: int = 0
    curves: Mapping[str, CurvedFamily] = field(default_factory=dict)  # one line each, where one value fixes all
    held: Mapping[str, float] = field(default_factory=dict)  # in a set of panels, the value that this one is for


@dataclass(frozen=True)
class Grid:
    """A whole grid before it has paper: its panels and its side scales."""

    panels: tuple[Panel, ...]
    sides: tuple[SideScale, ...]
    method: str  # as `check` reports it
    exact: bool = True
    # For each pivot, the function from a case to its level.
    pivots: Mapping[str, Callable[[Mapping[str, Array]], Array]] = field(default_factory=dict)
