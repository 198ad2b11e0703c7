"""How far a case lies from a grid's lines, for the search for false readings."""

from collections.abc import Iterator

from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.ranking.false_readings import Misses, panel_misses
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases


def grid_misses(grid: Grid) -> Misses:
    """Return the function that yields how far cases miss each family's line, signed, in shares of the frame."""

    def misses(case: Cases) -> Iterator[Array]:
        levelled = {**case, **{name: level(case) for name, level in grid.pivots.items()}}
        return (miss for panel in grid.panels for miss in panel_misses(panel, levelled))

    return misses
