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
_ROUNDING = 1e-6  # mm by which a point on a box's edge may fall outside it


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
    """A run of text in one font face. `x` and `y` are the left end of its baseline."""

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
    """All that is drawn on one page, with its width and height in mm."""

    width: float
    height: float
    items: tuple[Item, ...]  # from the bottom up
    style: Style
    title: str = ""
    layers: tuple[tuple[str, int], ...] = ()  # groups of an SVG: each one's id, and how many items it takes in turn


def line(role: str, *points: tuple[float, float] | Array, id: str | None = None) -> Path:
    """Return a polyline through the points, to be drawn in the colour and width that the style gives `role`."""
    return Path((np.array(points, float),), role, id)


def rotate(points: Array, angle: float) -> Array:
    """Return the points turned anticlockwise about the origin by `angle` degrees."""
    if not angle:
        return points
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]))


def move_item(item: Item, x: float, y: float, angle: float = 0) -> Item:
    """Return a text, line or shape turned about the origin by `angle` degrees and then shifted by x and y mm."""
    if isinstance(item, Text):
        left, base = rotate(np.array([item.x, item.y]), angle).tolist() if angle else (item.x, item.y)
        return Text(item.text, left + x, base + y, item.size, item.face, item.role, item.angle + angle)
    return replace(item, pieces=tuple(rotate(piece, angle) + np.array([x, y]) for piece in item.pieces))


@dataclass(frozen=True)
class Box:
    """An upright rectangle on the paper, in mm."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        """The width in mm."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The height in mm."""
        return self.top - self.bottom

    @property
    def size(self) -> Array:
        """The width and the height in mm, as an array."""
        return np.array([self.width, self.height])

    @property
    def ring(self) -> Array:
        """The outline as five points, anticlockwise from the lower left corner and back to it."""
        return self.to_paper(np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], float))

    def inset(self, left: float, bottom: float, right: float, top: float) -> Box:
        """Return the box with each side moved inwards by so many mm."""
        return Box(self.left + left, self.bottom + bottom, self.right - right, self.top - top)

    def grown(self, margin: float) -> Box:
        """Return the box with every side moved outwards by `margin` mm."""
        return self.inset(-margin, -margin, -margin, -margin)

    def to_paper(self, unit_points: Array) -> Array:
        """Return points in mm from fractions of the box, where (0, 0) is its lower left and (1, 1) upper right."""
        return unit_points * self.size + (self.left, self.bottom)

    def to_unit_square(self, points: Array) -> Array:
        """Return points in mm as fractions of the box, where (0, 0) is its lower left and (1, 1) upper right."""
        return (points - (self.left, self.bottom)) / self.size

    def contains(self, points: Array) -> NDArray[np.bool_]:
        """Return, for each outline in `points` of shape (..., corners, 2), whether it lies wholly inside."""
        lower_left = (self.left - _ROUNDING, self.bottom - _ROUNDING)
        upper_right = (self.right + _ROUNDING, self.top + _ROUNDING)
        inside = (points >= lower_left) & (points <= upper_right)
        return np.asarray(inside.all(axis=(-1, -2)))
