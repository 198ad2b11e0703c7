"""A chart in the user's matplotlib Axes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from abaque.drawing.draw import Drawing
from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.solving.solution import solve
from abaque.spec.values import shown_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Placement:
    """A chart that `Chart.draw` has drawn in a matplotlib Axes.

    Attributes
    ----------
    axes : matplotlib.axes.Axes
        The Axes that it fills.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import abaque
    >>> product = abaque.load("z = x*y", x="1..10", y="1..10")
    >>> placement = product.draw(Figure().add_subplot(), kind="grid")
    >>> label = placement.axes.set_title("A table of products")
    """

    axes: Axes
    _drawing: Drawing

    def position(self, /, **known: Any) -> tuple[Array, Array]:
        """Return where cases lie on a grid of one panel, for `ax.plot`.

        Parameters
        ----------
        **known
            A value or an array of values for each known variable; any sufficient set will do. A case that gives both
            axes is placed as it is, even if it does not obey the formula.

        Returns
        -------
        x, y : numpy.ndarray
            In the data coordinates of the Axes, which are mm. Both are NaN for a case off the chart.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> import abaque
        >>> product = abaque.load("z = x*y", x="1..10", y="1..10")
        >>> placement = product.draw(Figure().add_subplot(), kind="grid")
        >>> x, y = placement.position(x=[2, 3], z=12)
        >>> dots = placement.axes.plot(x, y, "o")
        """
        spec, sheet = self._drawing.spec, self._drawing.sheet
        if len(sheet.design.panels) != 1:
            raise ChartError(
                'a case is one point only on a grid of one panel; draw with kind="grid", or hold a variable'
            )
        if constants := known.keys() & spec.file.constants.keys():
            raise ChartError(f"{join_names(sorted(constants))} is a constant of the whole chart; set it before drawing")
        values = {name: np.atleast_1d(shown_values(spec, name, value)) for name, value in known.items()}
        axes = sheet.design.panels[0].x, sheet.design.panels[0].y
        # A measurement need not obey the formula: given both axes, it is placed as it is.
        case = values if all(axis.variable in values for axis in axes) else solve(spec, values)
        shares = np.stack(np.broadcast_arrays(*(axis.position(case[axis.variable]) for axis in axes)), axis=-1)
        is_on_chart = (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=-1, keepdims=True)
        points = np.where(is_on_chart, sheet.body.frames[0].to_paper(shares), np.nan)
        return points[..., 0], points[..., 1]
