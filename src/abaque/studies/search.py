"""The search for the constants with the least squares, from starts that the data suggest."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from abaque.formula.algebra import net_exponent
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    SUBTRACT,
    Array,
    Call,
    Equation,
    Expression,
    evaluate,
)

_TRIED = 600  # starts, of which the best are followed down
_FOLLOWED = 12  # starts; each costs a whole descent
_SCREENING_RUNS = 200  # at most, on which starts are tried, so that a long table takes little longer
_STEP = 6e-6  # of a central difference: the cube root of the machine's precision
_DESCENT_STEPS = 100  # evaluations from one start; a start that needs more is seldom in the right valley
_POLISH_STEPS = 150  # evaluations on all the runs, with room to reach the last digits
_AS_GOOD = 1e-6  # relative excess in the sum of squares up to which a fit ties with the best
_STARTS_AT_VALUES = 0.15  # share of the starts that are a measured value
_STARTS_FROM_DATA = 0.7  # share that are such a value or scaled by a column's size; the rest lie around 1
_JITTER = (0.999, 1.001)  # factors that move a start off a measured value, at which 1/(x − c) would have a pole
_SIZE_POWERS = (1, 1, 1, -1, -1, -1, 2, -2)  # of a column's size in a start; squares are the rarer
_START_DECADES = 1.7  # powers of ten, a factor of 50, by which a start is scattered either way
_START_SIGNS = (1, 1, -1)  # most constants are positive


@dataclass(frozen=True)
class LeastSquaresProblem:
    """An equation, the names of its free constants, and the runs that it should fit."""

    equation: Equation
    free: Sequence[str]  # the constants to find; every array of constants is in this order
    runs: Mapping[str, Array | float]
    count: int  # of runs
    measured: Array | None  # the side that is measured, if it is positive: then misses are logarithms

    @cached_property
    def linear_indices(self) -> list[int]:
        """The indices of the sought constants in which the equation is linear, as a and b are in y = a·x^n + b."""
        chosen: list[str] = []
        for name in self.free:
            if _degree(self.equation.residual, {*chosen, name}) <= 1:
                chosen.append(name)
        return [self.free.index(name) for name in chosen]

    @cached_property
    def factor(self) -> tuple[int, float] | None:
        """The index and exponent of a sought constant that multiplies a whole side: for y = a·x^n, a's index and −1.

        The exponent is its power in left / right. None if there is no such constant, or if the fit is not on
        logarithms.
        """
        powers = (net_exponent(self.equation, name) for name in self.free if self.measured is not None)
        return next(((index, power) for index, power in enumerate(powers) if power), None)

    @property
    def searched_indices(self) -> list[int]:
        """The indices of the constants that need a numerical search, as they cannot be solved for from the others."""
        direct = self.factor[:1] if self.factor else self.linear_indices
        return [index for index in range(len(self.free)) if index not in direct]

    def sides(self, constants: Array) -> Array:
        """Return the values of the equation's left and right side for each measurement, in shape (2, measurements)."""
        values = {**self.runs, **dict(zip(self.free, constants, strict=True))}
        both = (self.equation.left, self.equation.right)
        return np.array([np.broadcast_to(evaluate(side, values), (self.count,)) for side in both])

    def misses(self, constants: Array) -> Array:
        """Return each measurement's residual with these constants: left side − right side.

        If the measured side is always positive, it is ln(left / right) instead.
        """
        left, right = self.sides(constants)
        return np.asarray(left - right if self.measured is None else np.log(left / right))

    def cost(self, constants: Array) -> float:
        """Return the sum of the squared residuals with these constants; infinite if some row has no value."""
        return float(np.nan_to_num(np.sum(self.misses(constants) ** 2), nan=np.inf, posinf=np.inf))

    def jacobian(self, constants: Array) -> Array:
        """Return the derivative of each measurement's residual by each constant, in shape (measurements, constants).

        The equation's sides are differenced rather than the residuals, which is exact for a linear constant.
        """
        weights = 1 if self.measured is None else 1 / self.sides(constants)
        columns = []
        for index, value in enumerate(constants):
            step = np.zeros(len(constants))
            step[index] = max(abs(value), 1) if index in self.linear_indices else _STEP * (abs(value) or 1)
            left, right = weights * (self.sides(constants + step) - self.sides(constants - step)) / (2 * step[index])
            columns.append(left - right)
        return np.array(columns).T

    def solve_direct_constants(self, searched: Array) -> tuple[Array, Array]:
        """Return (all the constants, the residuals), given values for those that need a search.

        The others, a leading factor or those that enter linearly, are solved for by linear least squares. The residuals
        are of a kind that has a value even far from the fit.
        """
        constants = np.zeros(len(self.free))
        constants[self.searched_indices] = searched
        if self.factor:
            index, power = self.factor
            # Its sign is the one that gives both sides the same sign in the first run.
            with_factor_one = constants + np.eye(len(constants))[index]
            constants[index] = np.sign(np.prod(self.sides(with_factor_one)[:, 0]))
            constants[index] *= np.exp(-np.mean(self.misses(constants)) / power)
            return constants, self.misses(constants)

        def gaps(trial: Array) -> Array:
            left, right = self.sides(trial)
            return np.asarray((left - right) / (1 if self.measured is None else self.measured))

        for _ in range(2 if self.linear_indices else 0):  # the second round mends the rounding of the first
            steps = np.diag(
                np.maximum(np.abs(constants), 1e-300) if constants[self.linear_indices].all() else constants * 0 + 1
            )
            design = np.array([gaps(constants + steps[index]) - gaps(constants) for index in self.linear_indices]).T
            sizes = np.maximum(np.abs(design).max(axis=0), 1e-300)
            if not np.isfinite(design).all():
                return constants, np.full(self.count, np.nan)
            moves = np.linalg.lstsq(design / sizes, -gaps(constants), rcond=None)[0] / sizes
            constants += moves @ steps[self.linear_indices]
        return constants, gaps(constants)

    def with_fewer_runs(self) -> "LeastSquaresProblem":
        """Return the same fitting problem with every nth measurement, at most 200, to try many starts on."""
        every = slice(None, None, 1 + self.count // _SCREENING_RUNS)
        runs = {name: values[every] if isinstance(values, np.ndarray) else values for name, values in self.runs.items()}
        measured = None if self.measured is None else self.measured[every]
        return LeastSquaresProblem(self.equation, self.free, runs, len(range(self.count)[every]), measured)


def _degree(node: Expression, names: set[str]) -> float:
    """Return the expression's degree as a polynomial in these names; infinite if it is no polynomial."""
    if node.names.isdisjoint(names):
        return 0
    if not isinstance(node, Call):
        return 1
    degrees = [_degree(argument, names) for argument in node.arguments]
    if node.function in (ADD, SUBTRACT, NEGATE):
        return max(degrees)
    return sum(degrees) if node.function is MULTIPLY or (node.function is DIVIDE and not degrees[1]) else np.inf


def best_constants(problem: LeastSquaresProblem) -> Array | None:
    """Return the constants with the least sum of squared residuals, or None if no trial gives every row a value.

    Of equally good fits, it is the one with the fewest negative constants, and then with constants nearest 1.
    """
    thin = problem.with_fewer_runs()
    first, *others = _starts(problem)
    costs = np.array([np.sum(thin.solve_direct_constants(start)[1] ** 2) for start in others])
    ranked = [others[index] for index in np.argsort(costs) if np.isfinite(costs[index])]
    fits = []
    # The first starts drawn are followed too: the best may all lie in one wrong valley.
    for start in [first, *ranked[:_FOLLOWED], *others[:_FOLLOWED]]:
        with suppress(ValueError, np.linalg.LinAlgError):  # a wild start, where the equation has no value
            fits.append(_polish(problem, _descend(thin, start)))
    least = min(map(problem.cost, fits), default=np.inf)
    alike = [fit for fit in fits if problem.cost(fit) <= least * (1 + _AS_GOOD) + rounding_cost(problem, fit)]
    return min(alike, key=_oddness) if np.isfinite(least) else None


def rounding_cost(problem: LeastSquaresProblem, constants: Array) -> float:
    """Return the sum of squared residuals that floating-point rounding alone could cause, even in a perfect fit."""
    size = 1 if problem.measured is not None else np.abs(problem.sides(constants)).max()
    return float(problem.count * (1e-10 * size) ** 2)


def _oddness(constants: Array) -> tuple[int, float]:
    """Return a sort key that puts ordinary constants first: (how many are negative, the sum of each |log10|)."""
    return int((constants < 0).sum()), round(float(np.abs(np.log10(np.abs(constants) + 1e-300)).sum()), 3)


def _starts(problem: LeastSquaresProblem) -> Iterator[Array]:
    """Yield arrays of starting values for the constants that need a search: all ones, then seeded random ones.

    Most lie near 1, or near a column's size or spread, or the square or inverse of one of those.
    """
    count = len(problem.searched_indices)
    yield np.ones(count)
    columns = [values for values in problem.runs.values() if isinstance(values, np.ndarray) and np.ptp(values)]
    sizes = [size for values in columns for size in (np.median(np.abs(values[values != 0])), np.ptp(values))]
    held = [abs(value) for value in problem.runs.values() if not isinstance(value, np.ndarray) and value]
    sizes += [size * value**power for size in sizes for value in held for power in (1, -1)]
    random = np.random.default_rng(0)

    def random_start() -> float:
        kind = random.random()
        if kind < _STARTS_AT_VALUES and columns:  # the middle of a peak or of a step
            value = random.choice(columns[random.integers(len(columns))])
            return float(value * random.uniform(*_JITTER)) or 1
        size = 1
        if kind < _STARTS_FROM_DATA and sizes:
            size = random.choice(sizes) ** random.choice(_SIZE_POWERS)
        return float(size * 10 ** random.uniform(-_START_DECADES, _START_DECADES) * random.choice(_START_SIGNS))

    for _ in range(_TRIED if count else 0):
        yield np.array([random_start() for _ in range(count)])


def _descend(problem: LeastSquaresProblem, start: Array) -> Array:
    """Return all the constants after a local least-squares search from `start`.

    `start` holds values only for those that need a search; the others are solved for at each step.
    """

    def misses(multiples: Array) -> Array:
        return problem.solve_direct_constants(multiples * start)[1]

    multiples = (
        least_squares(misses, np.ones(len(start)), x_scale="jac", max_nfev=_DESCENT_STEPS).x if len(start) else 1
    )
    return problem.solve_direct_constants(multiples * start)[0]


def _polish(problem: LeastSquaresProblem, constants: Array) -> Array:
    """Return the constants improved by a final least-squares search over all of them at once."""
    if not np.isfinite(problem.cost(constants)) and problem.linear_indices:
        constants = _positive_start(problem, constants)
    jacobian = problem.jacobian(constants)
    sizes = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    _, strengths, directions = np.linalg.svd(jacobian / sizes, full_matrices=False)
    reach = np.sqrt(problem.cost(constants)) or 1e-300
    axes = reach * (directions.T / np.maximum(strengths, 1e-12)) / sizes[:, None]

    def misses(moves: Array) -> Array:
        return np.asarray(problem.misses(constants + axes @ moves) / reach)

    def slopes(moves: Array) -> Array:
        return np.asarray(problem.jacobian(constants + axes @ moves) @ axes / reach)

    found = least_squares(misses, np.zeros(len(constants)), jac=slopes, max_nfev=_POLISH_STEPS, xtol=1e-12, ftol=1e-13)
    return np.asarray(constants + axes @ found.x)


def _positive_start(problem: LeastSquaresProblem, constants: Array) -> Array:
    """Return the constants with one of those that enter linearly made positive and the other linear ones set to 0.

    The one kept is that which fits best. This gives a start at which the equation's logarithm exists in every row.
    """
    trials = (np.where(np.eye(len(constants))[index], np.abs(constants), 0) for index in problem.linear_indices)
    kept = np.where(np.isin(np.arange(len(constants)), problem.linear_indices), 0, constants)
    return min((kept + trial for trial in trials), key=problem.cost)
