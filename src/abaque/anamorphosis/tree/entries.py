"""A result as a function of its entries: the places on a chart at which an input is set."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array


@dataclass(frozen=True, eq=False)
class Entry:
    """One place at which an input is set. An input that must be set twice has two entries."""

    axis: Axis  # plain, over the input's range
    choices: tuple[float, ...] = ()  # rising; if there are any, it takes no other values

    @property
    def variable(self) -> str:
        """The name of the input."""
        return self.axis.variable

    def value(self, shares: Array) -> Array:
        """Return its values at places from 0 to 1 along its range. Choices share that length equally."""
        if not self.choices:
            return self.axis.value(shares)
        indices = np.minimum((shares * len(self.choices)).astype(int), len(self.choices) - 1)
        return np.asarray(np.take(self.choices, indices))


Settings: TypeAlias = Mapping[Entry, Array]  # the values that entries are set to; the arrays broadcast


@dataclass(frozen=True, eq=False)
class EnteredFunction:
    """A result as a function of entries. It equals the formula wherever the entries of each input agree."""

    entries: tuple[Entry, ...]
    apply: Callable[[Settings], Array]

    def __call__(self, settings: Settings) -> Array:
        """Return the result for these values of all entries, in their common shape; NaN where it has none."""
        shape = np.broadcast_shapes(*(np.shape(settings[entry]) for entry in self.entries))
        with np.errstate(all="ignore"):
            values = np.broadcast_to(self.apply(settings), shape)
        return np.where(np.isfinite(values), values, np.nan)


def settings_of(entries: Iterable[Entry], cases: Mapping[str, ArrayLike]) -> dict[Entry, Array]:
    """Return each entry set to its input's values in these cases."""
    return {entry: np.asarray(cases[entry.variable], float) for entry in entries}
