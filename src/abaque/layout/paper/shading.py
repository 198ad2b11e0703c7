"""Shading: dots of pure ink, and the outlines of tints."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Path

_DOT_LENGTH = 0.02  # mm; a round pen makes a dot of so short a stroke, where some viewers drop one of no length


def stipple(dots: Array, id: str | None = None) -> Path:
    """Return one Path that prints a dot at each of the (n, 2) points."""
    return Path(tuple(np.stack([dots, dots + np.array([_DOT_LENGTH, 0])], axis=1)), "stipple", id)


def rings(region: BaseGeometry) -> tuple[Array, ...]:
    """Return the closed outlines of a region's polygons as arrays of points. Holes run the other way round."""
    polygons = [part for part in shapely.get_parts(shapely.orient_polygons(region)) if part.area]
    return tuple(shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons))
