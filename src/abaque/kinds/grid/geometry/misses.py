"""How far a case lies from a grid's lines, for the search for false readings."""

from collections.abc import Iterator

from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.ranking.false_readings import Misses, panel_misses
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases


def grid_misses(grid: Grid) -> Misses:
    """Return a function of cases that yields, for each family, how far each case's point is from its value's line.

    The distances are signed, in a frame that is 1 wide and 1 high. All are zero for a case that the grid gives.
    """

    def misses(case: Cases) -> Iterator[Array]:
        levelled = {**case, **{name: level(case) for name, level in grid.pivots.items()}}
        return (miss for panel in grid.panels for miss in panel_misses(panel, levelled))

    return misses
