"""What a back end draws. Lengths are millimetres from the lower left corner; a role names a pen of the style."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.interval import Interval
from abaque.layout.paper.style import Style

MM_PER_POINT = 25.4 / 72


@dataclass(frozen=True, eq=False)
class Path:
    """A line, in several pieces where labels break it."""

    pieces: tuple[Array, ...]
    role: str
    id: str | None = None
    stands_for: Interval | None = None  # on a points chart, the values of a step's tick or of a row's line


@dataclass(frozen=True, eq=False)
class Shape:
    """A filled area. Holes run the other way round."""

    pieces: tuple[Array, ...]
    role: str
    id: str | None = None


@dataclass(frozen=True)
class Text:
    """One run in one face, from the left end of its baseline."""

    text: str
    x: float
    y: float
    size: float  # points
    face: str
    role: str
    angle: float = 0  # degrees, anticlockwise


Item: TypeAlias = Path | Shape | Text


@dataclass(frozen=True)
class Scene:
    width: float
    height: float
    items: tuple[Item, ...]  # from the bottom up
    style: Style
    title: str = ""
    layers: tuple[tuple[str, int], ...] = ()  # groups of an SVG: each one's id, and how many items it takes in turn


def line(role: str, *points: tuple[float, float] | Array, id: str | None = None) -> Path:
    return Path((np.array(points, float),), role, id)


def turned(points: Array, angle: float) -> Array:
    if not angle:
        return points
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]))


def moved(item: Item, x: float, y: float, angle: float = 0) -> Item:
    """Turned about the origin, then shifted."""
    if isinstance(item, Text):
        left, base = turned(np.array([item.x, item.y]), angle).tolist() if angle else (item.x, item.y)
        return Text(item.text, left + x, base + y, item.size, item.face, item.role, item.angle + angle)
    return replace(item, pieces=tuple(turned(piece, angle) + np.array([x, y]) for piece in item.pieces))


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def size(self) -> Array:
        return np.array([self.width, self.height])

    @property
    def ring(self) -> Array:
        return self.place(np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], float))

    def inset(self, left: float, bottom: float, right: float, top: float) -> Box:
        return Box(self.left + left, self.bottom + bottom, self.right - right, self.top - top)

    def grown(self, margin: float) -> Box:
        return self.inset(-margin, -margin, -margin, -margin)

    def place(self, unit_points: Array) -> Array:
        return unit_points * self.size + (self.left, self.bottom)

    def unplace(self, points: Array) -> Array:
        return (points - (self.left, self.bottom)) / self.size

    def holds(self, points: Array) -> NDArray[np.bool_]:
        """Whether all points along the last but one axis lie inside."""
        inside = (points >= (self.left - 1e-6, self.bottom - 1e-6)) & (points <= (self.right + 1e-6, self.top + 1e-6))
        return np.asarray(inside.all(axis=(-1, -2)))
