"""Two continuous predictors that interact: their joint term, and the values of one at which the other has rows."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from abaque.errors import ChartError, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import round_values, roundest_between
from abaque.formula.tokens import quote_name
from abaque.models.curves import CurveWriter, number_text, sum_text
from abaque.models.predictors import Predictor, Prober

_TRIALS = 41  # values of each predictor at which the pair is tried
_MOST_PRODUCTS = 9  # in the joint term, as many as two splines of three parts have
_LEFT_OVER = 100  # times the noise, that the products may leave unexplained
_FEWEST_ROWS, _MOST_ROWS = 3, 6
_NEAR_AN_END = 0.4  # of the gap between two rows; a round value nearer to an end of the range would repeat its row
_WELL_BETWEEN = 0.01  # of the linear predictor's spread, by which interpolating between two rows may be off


def _trials(prober: Prober, predictor: Predictor) -> Array:
    """Return rising values of a predictor: evenly over its range, and where its cases lie."""
    quantiles = np.quantile(prober.rows[predictor.name], np.linspace(0, 1, _TRIALS), method="nearest")
    return np.union1d(np.linspace(*predictor.bounds, _TRIALS), quantiles)


def _surface(prober: Prober, one: str, two: str, held: Mapping[str, Any]) -> Callable[[Array, Array], Array]:
    """Return the function from values of two columns to the linear predictor, with a row for each value of `one`."""

    def surface(ones: Array, twos: Array) -> Array:
        found = prober.predict_varying(one, np.repeat(ones, len(twos)), {**held, two: np.tile(twos, len(ones))})
        return found.reshape(len(ones), len(twos))

    return surface


def joint_terms(
    prober: Prober, curves: CurveWriter, pair: tuple[Predictor, Predictor], held: Mapping[str, Any]
) -> Iterator[str]:
    """Yield texts whose sum is what two predictors add together, beyond what each adds at the other's usual value.

    Each is a curve in one times a curve in the other: those through the largest miss of the products before it.
    """
    one, two = pair
    surface = _surface(prober, one.name, two.name, held)
    crossings = [(prober.usual_value(one.name), prober.usual_value(two.name))]

    def left_over(ones: Array, twos: Array) -> Array:
        known_ones, known_twos = np.array(crossings, float).T
        rest = surface(np.append(known_ones, ones), np.append(known_twos, twos))
        rest = rest - rest[:1] - rest[:, :1] + rest[0, 0]
        for k in range(1, len(crossings)):
            rest = rest - np.outer(rest[:, k], rest[k]) / rest[k, k]
        return np.asarray(rest[len(crossings) :, len(crossings) :])

    def factor(predictor: Predictor, curve: Callable[[Array], Array]) -> str:
        name = predictor.name
        terms, constant = curves.write_terms(quote_name(name), curve, predictor.bounds, prober.rows[name])
        return f"({sum_text([*terms, number_text(constant, 9)] if constant else terms)})"

    def product_through(at_one: float, at_two: float, size: float) -> str:
        first = factor(one, lambda values: left_over(values, np.array([at_two]))[:, 0])
        second = factor(two, lambda values: left_over(np.array([at_one]), values)[0])
        return f"{number_text(1 / size, 9)} * {first} * {second}"

    ones, twos = _trials(prober, one), _trials(prober, two)
    while np.abs(rest := left_over(ones, twos)).max() > _LEFT_OVER * prober.noise:
        if len(crossings) > _MOST_PRODUCTS:
            raise ChartError(
                f"model: {quoted(one.name)} and {quoted(two.name)} interact otherwise than by a few products; "
                "fit their product instead, or cut one of them into levels"
            )
        row, column = np.unravel_index(np.abs(rest).argmax(), rest.shape)
        yield product_through(ones[row], twos[column], rest[row, column])
        crossings.append((ones[row], twos[column]))


def listed_predictors(prober: Prober, pairs: Sequence[tuple[Predictor, Predictor]]) -> dict[str, list[float]]:
    """Return, for one predictor of each pair, the values at which the other gets a row.

    It takes one that serves most pairs; of several, the one that needs fewest rows, and then has fewest values.
    """
    listed: dict[str, list[float]] = {}
    while left := [pair for pair in pairs if not any(member.name in listed for member in pair)]:
        serves = Counter(member.name for pair in left for member in pair)
        options = {one.name: _row_values(prober, one, two) for pair in left for one, two in (pair, pair[::-1])}
        name = min(options, key=lambda n: (-serves[n], options[n][1], len(np.unique(prober.rows[n]))))
        listed[name] = options[name][0]
    return listed


def _row_values(prober: Prober, listed: Predictor, other: Predictor) -> tuple[list[float], float]:
    """Return values of `listed` between whose rows one can interpolate, and how far that is off.

    They are its two ends and round values between. An error that does not matter counts as the most that does not.
    """
    surface, others = _surface(prober, listed.name, other.name, {}), _trials(prober, other)
    trials, (low, high) = _trials(prober, listed), listed.bounds
    truth, enough = surface(trials, others), _WELL_BETWEEN * float(np.ptp(prober.on_data))

    def misses(rows: list[float]) -> Array:
        between = np.array([np.interp(trials, rows, levels) for levels in surface(np.array(rows), others).T]).T
        return np.asarray(np.abs(between - truth).max(axis=1))

    even = round_values(low, high, _MOST_ROWS - 1)
    margin = _NEAR_AN_END * np.diff(even).min()
    rows = [low, *(value for value in even if low + margin < value < high - margin), high]
    if len(rows) <= _MOST_ROWS and misses(rows).max() <= enough:
        return rows, enough
    # A curved effect needs its rows where it bends.
    rows = [low, high]
    while len(rows) < _MOST_ROWS and ((miss := misses(rows)).max() > enough or len(rows) < _FEWEST_ROWS):
        worst = float(trials[miss.argmax()]) if miss.max() > enough else (low + high) / 2
        room = _NEAR_AN_END * min(abs(worst - row) for row in rows)
        rows = sorted([*rows, roundest_between(worst - room, worst + room)])
    return rows, max(enough, float(misses(rows).max()))
