"""A chart in the user's matplotlib Axes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from abaque.drawing.draw import Drawing
from abaque.errors import ChartError, listed
from abaque.formula.expression import Array
from abaque.solving.solution import solve
from abaque.spec.values import shown_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Placement:
    axes: Axes
    _drawing: Drawing

    def position(self, /, **known: Any) -> tuple[Array, Array]:
        """x and y of cases on a grid, for `ax.plot`, from any sufficient set of values. NaN off the chart."""
        spec, sheet = self._drawing.spec, self._drawing.sheet
        if len(sheet.design.panels) != 1:
            raise ChartError(
                'a case is one point only on a grid of one panel; draw with kind="grid", or hold a variable'
            )
        if constants := known.keys() & spec.file.constants.keys():
            raise ChartError(f"{listed(sorted(constants))} is a constant of the whole chart; set it before drawing")
        values = {name: np.atleast_1d(shown_values(spec, name, value)) for name, value in known.items()}
        axes = sheet.design.panels[0].x, sheet.design.panels[0].y
        # A measurement need not obey the formula: given both axes, it is placed as it is.
        case = values if all(axis.variable in values for axis in axes) else solve(spec, values)
        shares = np.stack(np.broadcast_arrays(*(axis.position(case[axis.variable]) for axis in axes)), axis=-1)
        points = np.where(
            (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=-1, keepdims=True),
            sheet.figure.frames[0].place(shares),
            np.nan,
        )
        return points[..., 0], points[..., 1]
