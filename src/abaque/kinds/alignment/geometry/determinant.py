"""Exact rows of a determinant that vanishes with the relation: each variable's points, in homogeneous coordinates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.scales.warp import linear_coefficients
from abaque.anamorphosis.separating.algebraic import Separation, summands_by_name
from abaque.formula.algebra import invert_call, isolate
from abaque.formula.expression import DIVIDE, SUBTRACT, Array, Call, Equation, Expression, Name, Number, call, evaluate
from abaque.formula.relation import Relation
from abaque.formula.sampling import sample_range

Row: TypeAlias = Callable[[Array], Array]  # values -> (..., 3)
Rows: TypeAlias = Mapping[str, Row]
_SLOPE_STEP = 1.001  # the factor on a value by which the exponent of its term is measured
_FORM_SAMPLES = 13  # of each variable, to tell the equation's form by; their cube is evaluated
_SIGN_SAMPLES = 33  # of each variable, to tell whether its term keeps one sign
_EXACT = 1e-10  # of the residual's size: what rounding leaves of a form that holds
_SINGULAR = 1e-6  # a determinant of unit size below this makes the conic two straight lines
_INNER_SAMPLES = 9  # over a range; the second and the last but one keep clear of a logarithm's pole at an end


def product_rows(form: Separation, relation: Relation) -> Iterator[Rows]:
    """Yield the scales of an N-shaped nomogram for a product of three variables, by Menelaus' theorem.

    Each is a dict from name to a function from values to homogeneous points (x, y, w). Any power of the product would
    serve, and there is one dict for each power that makes some scale even.
    """
    middles = {name: np.array([np.mean(relation.ranges[name])]) for name in form.warps}
    levels = {name: float(warp(middles[name])[0]) for name, warp in form.warps.items()}
    rises = (float(warp(middles[name] * _SLOPE_STEP)[0] - levels[name]) for name, warp in form.warps.items())
    slopes = {abs(round(rise / np.log(_SLOPE_STEP), 3)) for rise in rises}
    surplus = (sum(levels.values()) + form.constant) / 3

    def row(index: int, name: str, power: float) -> Row:
        def points(values: Array) -> Array:
            # A hair inside the range, where a logarithm is finite and 0/0 has its limit.
            low, high = relation.ranges[name]
            hair = 1e-12 * (high - low)
            inside = np.clip(values, low + hair if low <= 0 else low, high - hair)
            share = np.tanh(power * (form.warps[name](inside) - levels[name] + surplus) / 2)
            return np.roll(np.stack([np.zeros_like(share), 1 + share, share - 1], axis=-1), index, axis=-1)

        return points

    for slope in sorted(slopes - {0}):
        yield {name: row(index, name, 1 / slope) for index, name in enumerate(form.warps)}


def even_product_rows(form: Separation, relation: Relation, even: str, opposite: str, middle: str) -> Iterator[Rows]:
    """Yield the scales of an N-shaped nomogram for a product, or nothing if `even` cannot be graduated evenly.

    They are a dict from name to a function from values to homogeneous points (x, y, w). `even` and `opposite` stand
    upright and run opposite ways, and `middle` lies on the diagonal.
    """
    values = sample_range(*relation.ranges[even], _INNER_SAMPLES)[1:-1]
    with np.errstate(all="ignore"):
        slope = linear_coefficients(form.warps[even], lambda at: np.log(np.abs(at)), (values[0], values[-1]))
    if slope is None:
        return

    def size(name: str, sign: float) -> Row:
        return lambda at: np.exp(sign * form.warps[name](at) / slope[0])

    left, right = size(even, 1), size(opposite, -1)
    with np.errstate(all="ignore"):
        ends = np.sort([left(np.array(relation.ranges[even])), right(np.array(relation.ranges[opposite]))])
    if not np.isfinite(ends).all():
        return
    lengths = np.diff(ends)[:, 0]
    zeros = np.array([(0, 1 + ends[0, 0] / lengths[0], 1), (1, -ends[1, 0] / lengths[1], 1)])
    up = np.array([0, 1, 0])

    def diagonal(at: Array) -> Array:
        ratio = size(middle, -1)(at) * np.exp(-form.constant / slope[0]) * lengths[1] / lengths[0]
        share = (1 - 1 / (1 + ratio))[..., None]
        return np.asarray((1 - share) * zeros[0] + share * zeros[1])

    yield {
        even: lambda at: zeros[0] - up * left(at)[..., None] / lengths[0],
        opposite: lambda at: zeros[1] + up * right(at)[..., None] / lengths[1],
        middle: diagonal,
    }


def linear_rows(equation: Equation, relation: Relation, names: Sequence[str]) -> Iterator[Rows]:
    """Yield a nomogram's scales for each choice of z that makes the equation A(z) f(x) + B(z) g(y) + C(z) = 0.

    They are a dict from name to a function from values to homogeneous points. Only the scale of z may curve.
    """
    solved = ((name, isolate(equation, name, relation.positive_names)) for name in names)
    residuals = [equation.residual, *(call(SUBTRACT, Name(name), formula) for name, formula in solved if formula)]
    for z in reversed(names):
        x, y = (name for name in names if name != z)
        found = (_rows_if_linear(residual, relation, x, y, z) for residual in residuals)
        if rows := next(filter(None, found), None):
            yield {name: rows[name] for name in names}


def _rows_if_linear(residual: Expression, relation: Relation, x: str, y: str, z: str) -> Rows | None:
    """Return a nomogram's scales if the residual has the form A(z) f(x) + B(z) g(y) + C(z), else None.

    They are a dict from each name to a function from its values to points in homogeneous coordinates.
    """
    xs, ys, zs = (sample_range(*relation.ranges[name], _FORM_SAMPLES) for name in (x, y, z))

    def miss(a: Array, b: Array, c: Array) -> Array:
        return evaluate(residual, {x: a, y: b, z: c}) + np.zeros(np.broadcast_shapes(a.shape, b.shape, c.shape))

    table = miss(xs[:, None, None], ys[None, :, None], zs[None, None, :])
    if not np.isfinite(table).all():
        return None
    by_x, by_y = table[:, 0] - table[0, 0], table[0] - table[0, 0]
    (i, k), (j, m) = (np.unravel_index(np.argmax(np.abs(part)), part.shape) for part in (by_x, by_y))
    if not by_x[i, k] or not by_y[j, m]:
        return None
    x_term = np.outer(by_x[:, k], by_x[i])[:, None] / by_x[i, k]
    y_term = np.outer(by_y[:, m], by_y[j]) / by_y[j, m]
    rebuilt = x_term + y_term + table[0, 0]
    if (np.abs(rebuilt - table).max(axis=(0, 1)) > _EXACT * np.abs(table).max(axis=(0, 1))).any():
        return None

    def straight(across: float, height: Array) -> Array:
        return np.stack([np.full_like(height, across), height, np.ones_like(height)], axis=-1)

    def curved(values: Array) -> Array:
        rest = miss(xs[0], ys[0], values)
        a, b = miss(xs[i], ys[0], values) - rest, miss(xs[0], ys[j], values) - rest
        return np.stack([b, -rest, a + b], axis=-1)

    return {
        x: lambda values: straight(0, (miss(values, ys[0], zs[k]) - table[0, 0, k]) / by_x[i, k]),
        y: lambda values: straight(1, (miss(xs[0], values, zs[m]) - table[0, 0, m]) / by_y[j, m]),
        z: curved,
    }


def conic_rows(equation: Equation, relation: Relation, names: Sequence[str]) -> Iterator[Rows]:
    """Yield a nomogram's scales for each choice of z that makes the equation A + B f(x) + C g(y) + D f(x) g(y) = 0.

    A, B, C and D are functions of z, of which three give the fourth. This is Clark's form: x and y lie on two arcs of
    one conic. The scales are a dict from name to a function from values to homogeneous points.
    """
    for z in reversed(names):
        x, y = (name for name in names if name != z)
        if rows := _rows_on_conic(equation.residual, relation, x, y, z):
            yield {name: rows[name] for name in names}


def _rows_on_conic(residual: Expression, relation: Relation, x: str, y: str, z: str) -> Rows | None:
    """Return the scales of Clark's form, or None unless the residual has it and the two arcs keep apart."""
    xs, ys, zs = (sample_range(*relation.ranges[name], _FORM_SAMPLES) for name in (x, y, z))

    def miss(*values: Array) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, values))
        return np.broadcast_to(evaluate(residual, dict(zip((x, y, z), values, strict=True))), shape)

    def corners(values: Array) -> Array:
        return miss(xs[[0, -1], None], ys[[0, -1]], np.asarray(values)[..., None, None])

    table = miss(*np.ix_(xs, ys, zs))
    if not np.isfinite(table).all():
        return None
    # Each value of x acts as a weighted sum of its range's two ends, and so does each value of y.
    from_x_ends = np.linalg.pinv(table[[0, -1]].reshape(2, -1))
    from_y_ends = np.linalg.pinv(table[:, [0, -1]].swapaxes(0, 1).reshape(2, -1))

    def x_weights(values: Array) -> Array:
        slices = miss(np.asarray(values)[..., None, None], ys[:, None], zs)
        return np.asarray(slices.reshape(*np.shape(values), _FORM_SAMPLES**2) @ from_x_ends)

    def y_weights(values: Array) -> Array:
        slices = miss(xs[:, None], np.asarray(values)[..., None, None], zs)
        return np.asarray(slices.reshape(*np.shape(values), _FORM_SAMPLES**2) @ from_y_ends)

    rebuilt = np.einsum("ia,kab,jb->ijk", x_weights(xs), corners(zs), y_weights(ys))
    _, sizes, directions = np.linalg.svd(corners(zs).reshape(-1, 4))
    unused = directions[-1].reshape(2, 2)
    is_bilinear = np.abs(rebuilt - table).max() < _EXACT * np.abs(table).max()
    if not is_bilinear or sizes[3] > _EXACT * sizes[0] or abs(np.linalg.det(unused)) < _SINGULAR:
        return None
    # In this basis for the weights of y, the matrix of corners is symmetric for every z.
    basis = unused.T @ np.array([(0, 1), (-1, 0)])
    to_basis = np.linalg.inv(basis).T
    first, second = x_weights(xs), y_weights(ys) @ to_basis
    apart = np.outer(first[:, 0], second[:, 1]) - np.outer(first[:, 1], second[:, 0])
    if apart.min() * apart.max() <= 0:
        return None

    def on_conic(weights: Array) -> Array:
        one, other = weights[..., 0], weights[..., 1]
        return np.stack([one**2, one * other, other**2], axis=-1)

    def z_row(values: Array) -> Array:
        symmetric = corners(values) @ basis
        return np.stack([symmetric[..., 1, 1], -symmetric[..., 0, 1], symmetric[..., 0, 0]], axis=-1)

    return {x: lambda at: on_conic(x_weights(at)), y: lambda at: on_conic(y_weights(at) @ to_basis), z: z_row}


def quotient_rows(equation: Equation, relation: Relation, names: Sequence[str]) -> Iterator[Rows]:
    """Yield a nomogram's scales for each choice of z that makes the equation F(z) = (f(x) + g(y)) / (h(x) + k(y)).

    They are a dict from name to a function from values to homogeneous points. F is the slope of the ruler through the
    points (h, f) and (−k, −g).
    """
    for z in reversed(names):
        x, y = (name for name in names if name != z)
        side, slope = sorted((equation.left, equation.right), key=lambda side: z in side.names)
        while isinstance(side, Call) and slope.names == {z} and z not in side.names:
            if side.function is DIVIDE and all(argument.names for argument in side.arguments):
                above, below = (summands_by_name(argument, x, y) for argument in side.arguments)
                if above and below:
                    coordinates = {
                        x: (below[0], above[0], Number(1)),
                        y: (below[1], above[1], Number(-1)),
                        z: (Number(1), slope, Number(0)),
                    }
                    yield {name: _row_from_expressions(name, coordinates[name]) for name in names}
                break
            holders = [k for k, argument in enumerate(side.arguments) if argument.names]
            peeled = invert_call(side, holders[0], slope, relation.positive_names) if len(holders) == 1 else None
            if peeled is None:
                break
            side, slope = side.arguments[holders[0]], peeled


def _row_from_expressions(name: str, coordinates: Sequence[Expression]) -> Row:
    """Return the function from a variable's values to points (..., 3) whose coordinates are these expressions."""
    return lambda values: np.stack([evaluate(part, {name: values}) + 0 * values for part in coordinates], axis=-1)


def reciprocal_rows(form: Separation, relation: Relation) -> Iterator[Rows]:
    """Yield three even scales that fan out from one point, for 1/a + 1/b = 1/c with ranges from zero; else nothing.

    They are a dict from name to a function from values to homogeneous points (x, y, w). Any three terms that are
    infinite at one end of their ranges serve too.
    """
    with np.errstate(all="ignore"):
        levels = {name: warp(sample_range(*relation.ranges[name], _SIGN_SAMPLES)) for name, warp in form.warps.items()}
    signs = {name: np.unique(np.sign(level[np.isfinite(level)])) for name, level in levels.items()}
    if form.constant or any(len(found) != 1 or not found[0] for found in signs.values()):
        return
    lone = [name for name in signs if sum(signs[name] == other for other in signs.values()) == 1]
    if len(lone) != 1 or all(np.isfinite(level).all() for level in levels.values()):
        return
    left, right = (name for name in signs if name not in lone)
    # Each outer scale ends at the top of the frame, and the third runs along their sum.
    ways = {name: np.array([across, 1]) * np.nanmin(np.abs(levels[name])) for name, across in ((left, -1), (right, 1))}
    ways[lone[0]] = ways[left] + ways[right]

    def row(name: str) -> Row:
        def points(values: Array) -> Array:
            with np.errstate(divide="ignore"):
                reach = 1 / np.abs(form.warps[name](values))
            return np.stack([reach * ways[name][0], reach * ways[name][1], np.ones_like(reach)], axis=-1)

        return points

    yield {name: row(name) for name in form.warps}
