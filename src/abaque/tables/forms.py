"""Smooth functions of the forms that charts can show, and their fitting to entries by least squares.

A form is a tree. Its leaves are a table's arguments, each as a few smooth columns. A node is the sum of its parts, or
any smooth function of two. Such a function has exactly the structure that a nomogram or strips need.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyvander

from abaque.formula.expression import Array

Basis: TypeAlias = Callable[[Array], Array]  # from an argument's values to columns, of which the first is all ones
Coefficients: TypeAlias = dict["Form", Array]

_MOST_STEPS = 25  # of Gauss and Newton; a form that suits the table has settled long before
_SETTLED = 0.995  # of the squared misses; a step that leaves more is the last
_DAMPING = 1e-7  # of the greatest singular value; stretching an inner node changes nothing, which lstsq must not try
_HALVINGS = 5  # of a step that makes things worse


@dataclass(frozen=True)
class Form:
    """A node of a form. Each part is the index of an argument, or another node, whose powers up to `degree` it uses."""

    parts: tuple[int | Form, ...]
    is_sum: bool = False
    degree: int = 1

    @property
    def nodes(self) -> list[Form]:
        """The nodes below it, the deepest first, and then itself."""
        return [*(node for part in self.parts if isinstance(part, Form) for node in part.nodes), self]

    def value(self, columns: Sequence[Array], coefficients: Coefficients) -> Array:
        """Return its value, from the columns of each argument. Their shapes need only broadcast."""
        parts, weights = self._part_columns(columns, coefficients), coefficients[self]
        if self.is_sum or len(parts) == 1:
            shares = np.split(weights[1:], np.cumsum([part.shape[-1] - 1 for part in parts])[:-1])
            return np.asarray(
                weights[0] + sum(part[..., 1:] @ share for part, share in zip(parts, shares, strict=True))
            )
        return np.asarray((parts[0] @ weights.reshape(parts[0].shape[-1], -1) * parts[1]).sum(axis=-1))

    def design(self, columns: Sequence[Array], coefficients: Coefficients) -> Array:
        """Return the matrix that gives its value at each entry from its own coefficients."""
        return self._combine(self._part_columns(columns, coefficients))

    def slopes(self, columns: Sequence[Array], coefficients: Coefficients) -> Array:
        """Return the derivatives of its value at each entry, by the coefficients of all its `nodes` in their order."""
        parts, found = self._part_columns(columns, coefficients), []
        for index, part in enumerate(self.parts):
            if isinstance(part, Form):
                derivative = np.roll(parts[index], 1, axis=1) * np.arange(self.degree + 1)
                by_part = self._combine([*parts[:index], derivative, *parts[index + 1 :]]) @ coefficients[self]
                found.append(by_part[:, None] * part.slopes(columns, coefficients))
        return np.hstack([*found, self._combine(parts)])

    def _part_columns(self, columns: Sequence[Array], coefficients: Coefficients) -> list[Array]:
        """Return the columns of each part: an argument's own, or the powers of a node's value."""

        def powers(node: Form) -> Array:
            values = node.value(columns, coefficients)
            return np.asarray(polyvander(values, self.degree).reshape(*values.shape, self.degree + 1))

        return [powers(part) if isinstance(part, Form) else columns[part] for part in self.parts]

    def _combine(self, parts: Sequence[Array]) -> Array:
        """Return the parts' columns side by side for a sum, and else each product of one column from either."""
        if self.is_sum or len(parts) == 1:
            return np.hstack([parts[0], *(part[:, 1:] for part in parts[1:])])
        return np.asarray((parts[0][:, :, None] * parts[1][:, None]).reshape(len(parts[0]), -1))


def trees(arguments: tuple[int, ...], degree: int) -> Iterator[int | Form]:
    """Yield each way to join these arguments two at a time."""
    first, *others = arguments
    if not others:
        yield first
    for size in range(len(others)):
        for companions in combinations(others, size):
            rest = tuple(argument for argument in others if argument not in companions)
            for left in trees((first, *companions), degree):
                yield from (Form((left, right), degree=degree) for right in trees(rest, degree))


def smooth_basis(axis: Array, size: int, logarithmic: bool) -> Basis:
    """Return up to `size` columns for an argument: powers up to the third, and then cubic splines."""
    warp = np.log if logarithmic else np.positive
    low, high = warp(axis[[0, -1]])

    def place(values: Array) -> Array:
        return np.asarray(2 * (warp(np.clip(values, axis[0], axis[-1])) - low) / (high - low) - 1)

    size = min(size, len(axis))
    knots = np.quantile(place(axis), np.linspace(0, 1, max(size - 2, 2))[1:-1])

    def basis(values: Array) -> Array:
        places = place(values)[..., None]
        return np.concatenate([places ** np.arange(min(size, 4)), np.maximum(places - knots, 0) ** 3], axis=-1)

    return basis


def choice_basis(axis: Array) -> Basis:
    """Return the columns for an argument whose values have no order: one for each."""
    rows = np.vstack([np.ones(len(axis)), np.eye(len(axis))[1:]])
    return lambda values: np.stack([np.interp(values, axis, row) for row in rows], axis=-1)


def first_guess(form: Form, columns: Sequence[Array], targets: Array, weights: Array) -> Coefficients:
    """Return coefficients by which each node comes nearest to the targets. Inner ones then run from −1 to 1."""
    coefficients: Coefficients = {}
    for node in form.nodes:
        design = node.design(columns, coefficients)
        node_weights = weights if node is form else np.ones_like(weights)
        found = np.linalg.lstsq(design * node_weights[:, None], targets * node_weights, rcond=None)[0]
        if node is not form:
            values = design @ found
            found[0] -= (values.max() + values.min()) / 2
            found /= np.ptp(values) / 2 or 1
        coefficients[node] = np.asarray(found, float)
    return coefficients


def refine(form: Form, columns: Sequence[Array], targets: Array, weights: Array, start: Coefficients) -> Coefficients:
    """Return the coefficients, near those of `start`, that leave the least weighted squared misses."""

    def misses(coefficients: Coefficients) -> Array:
        return weights * (targets - form.value(columns, coefficients))

    def moved(coefficients: Mapping[Form, Array], step: Array) -> Coefficients:
        shares = np.split(step, np.cumsum([len(coefficients[node]) for node in form.nodes])[:-1])
        return {node: coefficients[node] + share for node, share in zip(form.nodes, shares, strict=True)}

    best, left = start, misses(start)
    for _ in range(_MOST_STEPS):
        step = np.linalg.lstsq(weights[:, None] * form.slopes(columns, best), left, rcond=_DAMPING)[0]
        trials = (moved(best, step / 2**halving) for halving in range(_HALVINGS))
        before = left @ left
        best = next((trial for trial in trials if np.sum(misses(trial) ** 2) < before), best)
        left = misses(best)
        if not left @ left < _SETTLED * before:
            break
    return best
