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
_FOLLOWED = 12
_SCREENING_RUNS = 200
_STEP = 6e-6  # of a central difference: the cube root of the machine's precision


@dataclass(frozen=True)
class LeastSquaresProblem:
    equation: Equation
    free: Sequence[str]
    runs: Mapping[str, Array | float]
    count: int
    measured: Array | None  # the side that is measured, if it is positive: then misses are logarithms

    @cached_property
    def linear(self) -> list[int]:
        """The constants that can be solved for directly, once the others have values."""
        chosen: list[str] = []
        for name in self.free:
            if _degree(self.equation.residual, {*chosen, name}) <= 1:
                chosen.append(name)
        return [self.free.index(name) for name in chosen]

    @cached_property
    def factor(self) -> tuple[int, float] | None:
        """A constant that multiplies a whole side, with its power. Its logarithm is solved for directly."""
        powers = (net_exponent(self.equation, name) for name in self.free if self.measured is not None)
        return next(((index, power) for index, power in enumerate(powers) if power), None)

    @property
    def searched(self) -> list[int]:
        direct = self.factor[:1] if self.factor else self.linear
        return [index for index in range(len(self.free)) if index not in direct]

    def sides(self, constants: Array) -> Array:
        values = {**self.runs, **dict(zip(self.free, constants, strict=True))}
        both = (self.equation.left, self.equation.right)
        return np.array([np.broadcast_to(evaluate(side, values), (self.count,)) for side in both])

    def misses(self, constants: Array) -> Array:
        left, right = self.sides(constants)
        return np.asarray(left - right if self.measured is None else np.log(left / right))

    def cost(self, constants: Array) -> float:
        return float(np.nan_to_num(np.sum(self.misses(constants) ** 2), nan=np.inf, posinf=np.inf))

    def jacobian(self, constants: Array) -> Array:
        """The sides are differenced rather than the misses, which is exact for a linear constant."""
        weights = 1 if self.measured is None else 1 / self.sides(constants)
        columns = []
        for index, value in enumerate(constants):
            step = np.zeros(len(constants))
            step[index] = max(abs(value), 1) if index in self.linear else _STEP * (abs(value) or 1)
            left, right = weights * (self.sides(constants + step) - self.sides(constants - step)) / (2 * step[index])
            columns.append(left - right)
        return np.array(columns).T

    def completed(self, searched: Array) -> tuple[Array, Array]:
        """All constants, with the direct ones solved for, and misses that have a value even far from the fit."""
        constants = np.zeros(len(self.free))
        constants[self.searched] = searched
        if self.factor:
            index, power = self.factor
            constants[index] = np.sign(np.prod(self.sides(constants + np.eye(len(constants))[index])[:, 0]))
            constants[index] *= np.exp(-np.mean(self.misses(constants)) / power)
            return constants, self.misses(constants)

        def gaps(trial: Array) -> Array:
            left, right = self.sides(trial)
            return np.asarray((left - right) / (1 if self.measured is None else self.measured))

        for _ in range(2 if self.linear else 0):  # the second round mends the rounding of the first
            steps = np.diag(
                np.maximum(np.abs(constants), 1e-300) if constants[self.linear].all() else constants * 0 + 1
            )
            design = np.array([gaps(constants + steps[index]) - gaps(constants) for index in self.linear]).T
            sizes = np.maximum(np.abs(design).max(axis=0), 1e-300)
            if not np.isfinite(design).all():
                return constants, np.full(self.count, np.nan)
            moves = np.linalg.lstsq(design / sizes, -gaps(constants), rcond=None)[0] / sizes
            constants += moves @ steps[self.linear]
        return constants, gaps(constants)

    def thinned(self) -> "LeastSquaresProblem":
        every = slice(None, None, 1 + self.count // _SCREENING_RUNS)
        runs = {name: values[every] if isinstance(values, np.ndarray) else values for name, values in self.runs.items()}
        measured = None if self.measured is None else self.measured[every]
        return LeastSquaresProblem(self.equation, self.free, runs, len(range(self.count)[every]), measured)


def _degree(node: Expression, names: set[str]) -> float:
    """As a polynomial in these names; infinite if it is none."""
    if node.names.isdisjoint(names):
        return 0
    if not isinstance(node, Call):
        return 1
    degrees = [_degree(argument, names) for argument in node.arguments]
    if node.function in (ADD, SUBTRACT, NEGATE):
        return max(degrees)
    return sum(degrees) if node.function is MULTIPLY or (node.function is DIVIDE and not degrees[1]) else np.inf


def best_constants(problem: LeastSquaresProblem) -> Array | None:
    """None if no start gives every run a value. Of fits that are as good, the one with the plainest numbers."""
    thin = problem.thinned()
    first, *others = _starts(problem)
    costs = np.array([np.sum(thin.completed(start)[1] ** 2) for start in others])
    ranked = [others[index] for index in np.argsort(costs) if np.isfinite(costs[index])]
    fits = []
    # The first starts drawn are followed too: the best may all lie in one wrong valley.
    for start in [first, *ranked[:_FOLLOWED], *others[:_FOLLOWED]]:
        with suppress(ValueError, np.linalg.LinAlgError):  # a wild start, where the equation has no value
            fits.append(_polished(problem, _descended(thin, start)))
    least = min(map(problem.cost, fits), default=np.inf)
    alike = [fit for fit in fits if problem.cost(fit) <= least * (1 + 1e-6) + noise(problem, fit)]
    return min(alike, key=_oddness) if np.isfinite(least) else None


def noise(problem: LeastSquaresProblem, constants: Array) -> float:
    """The sum of squares that rounding alone may cause."""
    size = 1 if problem.measured is not None else np.abs(problem.sides(constants)).max()
    return float(problem.count * (1e-10 * size) ** 2)


def _oddness(constants: Array) -> tuple[int, float]:
    return int((constants < 0).sum()), round(float(np.abs(np.log10(np.abs(constants) + 1e-300)).sum()), 3)


def _starts(problem: LeastSquaresProblem) -> Iterator[Array]:
    """A constant is most often near 1, or about as large as a column, its spread, their squares or their inverses."""
    count = len(problem.searched)
    yield np.ones(count)
    columns = [values for values in problem.runs.values() if isinstance(values, np.ndarray) and np.ptp(values)]
    sizes = [size for values in columns for size in (np.median(np.abs(values[values != 0])), np.ptp(values))]
    held = [abs(value) for value in problem.runs.values() if not isinstance(value, np.ndarray) and value]
    sizes += [size * value**power for size in sizes for value in held for power in (1, -1)]
    random = np.random.default_rng(0)

    def one() -> float:
        kind = random.random()
        if kind < 0.15 and columns:  # the middle of a peak or of a step
            return float(random.choice(columns[random.integers(len(columns))]) * random.uniform(0.999, 1.001)) or 1
        size = random.choice(sizes) ** random.choice([1, 1, 1, -1, -1, -1, 2, -2]) if kind < 0.7 and sizes else 1
        return float(size * 10 ** random.uniform(-1.7, 1.7) * random.choice([1, 1, -1]))

    for _ in range(_TRIED if count else 0):
        yield np.array([one() for _ in range(count)])


def _descended(problem: LeastSquaresProblem, start: Array) -> Array:
    """Each constant is searched in units of its start."""

    def misses(multiples: Array) -> Array:
        return problem.completed(multiples * start)[1]

    multiples = least_squares(misses, np.ones(len(start)), x_scale="jac", max_nfev=100).x if len(start) else 1
    return problem.completed(multiples * start)[0]


def _polished(problem: LeastSquaresProblem, constants: Array) -> Array:
    """All constants together, along directions in which the misses change independently and equally fast."""
    if not np.isfinite(problem.cost(constants)) and problem.linear:
        constants = _made_positive(problem, constants)
    jacobian = problem.jacobian(constants)
    sizes = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    _, strengths, directions = np.linalg.svd(jacobian / sizes, full_matrices=False)
    reach = np.sqrt(problem.cost(constants)) or 1e-300
    axes = reach * (directions.T / np.maximum(strengths, 1e-12)) / sizes[:, None]

    def misses(moves: Array) -> Array:
        return np.asarray(problem.misses(constants + axes @ moves) / reach)

    def slopes(moves: Array) -> Array:
        return np.asarray(problem.jacobian(constants + axes @ moves) @ axes / reach)

    found = least_squares(misses, np.zeros(len(constants)), jac=slopes, max_nfev=150, xtol=1e-12, ftol=1e-13)
    return np.asarray(constants + axes @ found.x)


def _made_positive(problem: LeastSquaresProblem, constants: Array) -> Array:
    """A line through scattered runs may dip below zero at one of them, where its miss has no logarithm."""
    trials = (np.where(np.eye(len(constants))[index], np.abs(constants), 0) for index in problem.linear)
    kept = np.where(np.isin(np.arange(len(constants)), problem.linear), 0, constants)
    return min((kept + trial for trial in trials), key=problem.cost)
