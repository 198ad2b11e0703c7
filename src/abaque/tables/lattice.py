"""Columns of cases as a table with an axis for each argument."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.formula.sampling import Indices
from abaque.spec.schema import MOST_ARGUMENTS, MOST_CELLS

_FULL_ENOUGH = 0.5  # of a lattice's cells; columns that fill so many are its arguments
_FEWEST_ON_CURVE = 2  # points of the median line along some axis; with fewer, the rows are scattered
_CLEARLY_STRAIGHTER = 0.6  # of the misses on even axes, which are the plainer choice
_TO_FIT = "to fit a formula to such runs, use abaque fit"


def find_arguments(columns: Mapping[str, Array]) -> list[str]:
    """Return the fewest first columns that are a table's arguments by themselves, or else all of them.

    The others follow from those, as further results do.
    """
    names = list(columns)
    first, *others = columns.values()
    steps = np.diff(np.array(others).reshape(len(others), len(first))[:, np.argsort(first)])
    if len(np.unique(first)) == len(first) and ((steps > 0).all(axis=1) | (steps < 0).all(axis=1)).all():
        return names[:1]
    for count in range(2, len(names)):
        cells, shape = _cells([columns[name] for name in names[:count]])
        if len(np.unique(cells, axis=0)) == len(cells) >= _FULL_ENOUGH * np.prod(shape, dtype=float):
            return names[:count]
    return names


def to_lattice(arguments: Mapping[str, Array], results: Array, lines: Sequence[int]) -> tuple[list[Array], Array]:
    """Return the rising values of each argument, and the results with a dimension for each; NaN in a gap.

    `lines` are those of the rows in the file. Raises a ChartError if the rows are no table, or too large a one.
    """
    cells, shape = _cells(list(arguments.values()))
    is_sparse = len(cells) <= _FULL_ENOUGH * np.prod(shape, dtype=float)
    if is_sparse and max(_median_line(cells, axis) for axis in range(len(shape))) < _FEWEST_ON_CURVE:
        raise ChartError(f"its values of {join_names(arguments)} are scattered, and form no rows or curves; {_TO_FIT}")
    if len(arguments) > MOST_ARGUMENTS:
        raise ChartError(
            f"{join_names(arguments)} are more than the limit of {MOST_ARGUMENTS} arguments; leave some out"
        )
    if np.prod(shape, dtype=float) > MOST_CELLS:
        size = " × ".join(map(str, shape))
        raise ChartError(f"its {size} cells are more than the limit of {MOST_CELLS}; thin it out, or {_TO_FIT}")
    values, places = np.full(shape, np.nan), tuple(cells.T)
    values[places] = results
    if len(differing := np.flatnonzero(values[places] != results)):
        same = np.flatnonzero((cells == cells[differing[0]]).all(axis=1)).tolist()
        first, last = lines[same[0]], lines[same[-1]]
        where = f"lines {first} and {last} give" if first != last else f"line {first} gives"
        raise ChartError(f"{where} different results for the same {join_names(arguments)}; keep one, or {_TO_FIT}")
    return [np.unique(column) for column in arguments.values()], values


def is_straighter_by_logarithms(axes: Sequence[Array], values: Array) -> bool:
    """Return whether the table's lines are clearly straighter on logarithmic axes, and so better interpolated there."""
    if min(np.nanmin(values), *(axis[0] for axis in axes)) <= 0:
        return False

    def miss(warp: Callable[[Array], Array], unwarp: Callable[[Array], Array]) -> float:
        """Return the summed relative misses of guessing each entry from its two neighbours."""
        total = 0.0
        for index, axis in enumerate(map(warp, axes)):
            lines = np.moveaxis(values, index, -1)
            shares = (axis[1:-1] - axis[:-2]) / (axis[2:] - axis[:-2])
            guesses = unwarp((1 - shares) * warp(lines[..., :-2]) + shares * warp(lines[..., 2:]))
            total += float(np.nansum(np.abs(guesses / lines[..., 1:-1] - 1)))
        return total

    return miss(np.log, np.exp) < _CLEARLY_STRAIGHTER * miss(np.positive, np.positive)


def _cells(columns: Sequence[Array]) -> tuple[Indices, tuple[int, ...]]:
    """Return for each row the rank of each of its values among those of its column, and how many each column has."""
    ranks = np.stack([np.unique(column, return_inverse=True)[1] for column in columns], axis=1)
    return ranks, tuple((ranks.max(axis=0) + 1).tolist())


def _median_line(cells: Indices, axis: int) -> float:
    """Return the median number of rows that differ only along this axis."""
    return float(np.median(np.unique(np.delete(cells, axis, axis=1), axis=0, return_counts=True)[1]))
