"""Shading in pure ink."""

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Path


def stipple(dots: Array, id: str | None = None) -> Path:
    return Path(tuple(np.stack([dots, dots + np.array([0.02, 0])], axis=1)), "stipple", id)
