"""Shading: dots of pure ink, and the outlines of tints."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Path


def stipple(dots: Array, id: str | None = None) -> Path:
    return Path(tuple(np.stack([dots, dots + np.array([0.02, 0])], axis=1)), "stipple", id)


def rings(region: BaseGeometry) -> tuple[Array, ...]:
    polygons = [part for part in shapely.get_parts(shapely.orient_polygons(region)) if part.area]
    return tuple(shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons))
