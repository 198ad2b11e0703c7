"""A model's predictors, told by how its linear predictor answers to rows that we make up."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.errors import ChartError, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import roundest_between
from abaque.formula.sampling import Range
from abaque.models.adapter import ModelAdapter
from abaque.models.data import Columns, ModelData
from abaque.models.wording import Wording

_MOST_LEVELS = 40
_PROBES = 24  # rows of the data, from which each question starts
_NOTHING = 1e-7  # of the linear predictor's spread
_NEGLIGIBLE = 5e-5  # of that spread: far less than a pencil line, as a lasso leaves where it means zero
_LEAST_SCALE = 0.02  # of that spread; to follow a prediction more closely would take tables too long
_FURTHEST = 0.01  # of a predictor's range and of its effect, that rounding an end may add: about one tick
_MOST_HALVINGS = 6  # of the room for rounding an end, before that is left as it is
_RANGE_PROBES = 33  # values over a predictor's range, enough to see how large its effect is
_PROBES_PER_PAIR = 4  # random rows for each pair of levels, so that few pairs are missed
_LEVEL_JUMP = 1e3  # times the noise; a smooth term changes less over a millionth of the way to the next value
_LEAST_INTERACTION = 10  # times the noise, as the rounding of four predictions adds up in it
_MOST_EXCEPTIONS = 3  # values of a number that may have terms of their own, as in I(n == 3)
_LONGEST_QUOTE = 200  # letters of a library's error that our message repeats


@dataclass(frozen=True)
class Predictor:
    """A column on which a model depends: a choice among levels, or a number with a range."""

    name: str
    levels: Mapping[str, Any]  # by their printed names; none if it is continuous
    bounds: Range = (0, 0)


class Prober:
    """A questioner that learns a model's form from its linear predictor for made-up rows.

    `rows` are the data's rows that hold all of the `used` columns, and `on_data` their linear predictor. `usual` is the
    index of the row nearest to its median, and `noise` the change in it that counts as none. `scale` is the change in
    it that, at the steepest, would carry a prediction across its whole spread.
    """

    def __init__(self, model: ModelAdapter, data: ModelData) -> None:
        self.model, self.data = model, data
        # Only the columns that matter may cost rows, so all gaps are filled until those are known.
        self._take_rows([])
        self.scale = self._steepest_span()
        self.used = [name for name in self.rows if self._matters(name)]
        self._take_rows(self.used)
        self.count = len(self.on_data)
        self.noise = _NOTHING * float(np.ptp(self.on_data))
        self.usual = int(np.argmin(np.abs(self.on_data - np.median(self.on_data))))

    def _take_rows(self, needed: Sequence[str]) -> None:
        """Set `rows` to those of the data that hold the `needed` columns, and `on_data` to their linear predictor."""
        self.rows = self.data.complete_rows(needed, self.model.columns)
        self.on_data = self.predict_linear(self.rows)
        if not np.isfinite(self.on_data).all() or not np.ptp(self.on_data):
            raise ChartError(
                "model: its predictions for the data are missing or all alike; give the table that it was fitted to"
            )

    def _steepest_span(self) -> float:
        """Return the linear predictor's spread, or less if a prediction changes mostly within a part of that.

        A logistic model that nearly separates its cases has a wide spread, of which only a few units matter.
        """
        order, spans = np.argsort(self.on_data), [float(np.ptp(self.on_data))]
        steps = np.diff(self.on_data[order])
        is_clear = steps > _NOTHING * spans[0]
        for outcome in self.model.outcomes:
            truth = self.ask(outcome.predict, self.rows)[order]
            steepest = np.abs(np.diff(truth)[is_clear] / steps[is_clear]).max()
            if steepest > 0:  # not so of NaN
                spans.append(float(np.ptp(truth) / steepest))
        return max(min(spans), _LEAST_SCALE * spans[0])

    def _matters(self, name: str) -> bool:
        """Return whether the linear predictor changes when the column's values change places."""
        column = self.rows[name]
        moved = np.random.default_rng(0).permutation(column), np.roll(column, 1)
        changes = (np.abs(self.predict_linear({**self.rows, name: values}) - self.on_data).max() for values in moved)
        return any(not change <= _NEGLIGIBLE * self.scale for change in changes)

    def ask(self, predict: Callable[[Any], Any], columns: Columns) -> Array:
        """Return what one of the model's functions gives for each of these rows; all NaN if it drops any of them."""
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                found = np.ravel(np.asarray(predict(self.data.to_model_input(columns)), float))
        except ChartError:
            raise
        except Exception as error:  # each library has its own kinds
            cause = str(error)[:_LONGEST_QUOTE]
            raise ChartError(
                f"model: it cannot predict from the data: {cause}; give the table that it was fitted to"
            ) from None
        rows = len(next(iter(columns.values())))
        return found if len(found) == rows else np.full(rows, np.nan)

    def predict_linear(self, columns: Columns) -> Array:
        """Return the model's linear predictor for each of these rows."""
        return self.ask(self.model.linear, columns)

    def usual_value(self, name: str) -> Any:
        """Return the column's value in the row whose linear predictor is nearest the median."""
        return self.rows[name][self.usual]

    def predict_varying(self, name: str, values: Any, held: Mapping[str, Any] | None = None) -> Array:
        """Return the model's linear predictor for each of these values of the column `name`.

        Every other column has its value or values in `held`, or else its usual value.
        """
        varied = np.asarray(values, self.rows[name].dtype)
        fixed = {other: column[self.usual] for other, column in self.rows.items()} | dict(held or {})
        columns = {other: np.full(len(varied), value, self.rows[other].dtype) for other, value in fixed.items()}
        return self.predict_linear(columns | {name: varied})

    def describe_column(self, name: str, wording: Wording) -> Predictor:
        """Return the column's name with its categories in order, or with its rounded range if it is continuous.

        A column whose levels the user has named is one of categories.
        """
        column = self.rows[name]
        if column.dtype.kind in "iuf" and name not in wording.levels and not self._has_levels(name, np.unique(column)):
            return Predictor(name, {}, self._rounded_bounds(name, float(column.min()), float(column.max())))
        levels = self.data.levels_in_order(name, column)
        if len(levels) > _MOST_LEVELS:
            raise ChartError(f"data: {quoted(name)} has more than the limit of {_MOST_LEVELS} levels; merge some")
        return Predictor(name, wording.named_levels(name, levels))

    def _has_levels(self, name: str, values: Array) -> bool:
        """Return whether the model treats a numeric column with these distinct values as categories.

        Two values always count so, and over 40 never. Otherwise they do if the prediction fails right beside
        them, or jumps on both sides of one.
        """
        if len(values) == 2 or len(values) > _MOST_LEVELS:
            return len(values) == 2
        try:
            hair = 1e-6 * np.diff(values)
            steps = [
                self.predict_varying(name, near) - self.predict_varying(name, exact)
                for exact, near in ((values[:-1], values[:-1] + hair), (values[1:], values[1:] - hair))
            ]
        except ChartError:
            return True
        if not np.isfinite(steps).all():
            return True
        # A threshold makes a jump on one side of a value. A category is unlike what lies on both its sides.
        jumps = np.abs(steps) >= _LEVEL_JUMP * self.noise
        stands_alone = jumps[0, 1:] & jumps[1, :-1]
        # So are tied values under a transform by ranks, but then the prediction goes on changing between them.
        between = self.predict_varying(name, (values[1:] + values[:-1]) / 2)
        is_ranked = stands_alone.sum() > _MOST_EXCEPTIONS and np.ptp(between) > self.noise
        return bool(stands_alone.any() and not is_ranked)

    def _rounded_bounds(self, name: str, low: float, high: float) -> Range:
        """Return an input's (low, high) rounded outwards, by no more than about a tick on its row."""
        inside = self.predict_varying(name, np.linspace(low, high, _RANGE_PROBES))

        def rounded(end: float, level: float, room: float) -> float:
            candidates = (roundest_between(end, end + room / 2**halvings) for halvings in range(_MOST_HALVINGS))
            for candidate in dict.fromkeys(candidates):
                try:
                    if abs(self.predict_varying(name, [candidate])[0] - level) <= _FURTHEST * np.ptp(inside):
                        return candidate
                except ChartError:  # as a spline does beyond its knots
                    break
            return end

        room = _FURTHEST * (high - low)
        return rounded(low, inside[0], -room), rounded(high, inside[-1], room)

    def interacting_pairs(self, predictors: Sequence[Predictor]) -> Iterator[tuple[Predictor, Predictor]]:
        """Yield the pairs of predictors in which what one adds depends on the other."""
        random = np.random.default_rng(0)
        count = max(_PROBES, _PROBES_PER_PAIR * max(len(predictor.levels) for predictor in predictors) ** 2)
        picks = random.integers(self.count, size=count)
        start = {name: column[picks] for name, column in self.rows.items()}
        other = {predictor.name: self._random_values(predictor, random, count) for predictor in predictors}
        start |= {predictor.name: self._random_values(predictor, random, count) for predictor in predictors}
        pairs = list(combinations(predictors, 2))
        changes = [[], *([predictor.name] for predictor in predictors), *([one.name, two.name] for one, two in pairs)]
        # One block of rows for each set of changed predictors, so that the model is asked only once.
        table = {}
        for name in start:
            table[name] = np.concatenate([other[name] if name in changed else start[name] for changed in changes])
        answers = dict(zip(map(tuple, changes), self.predict_linear(table).reshape(len(changes), -1), strict=True))
        for one, two in pairs:
            interaction = answers[one.name, two.name] - answers[one.name,] - answers[two.name,] + answers[()]
            if np.abs(interaction).max() > _LEAST_INTERACTION * self.noise:
                yield one, two

    def _random_values(self, predictor: Predictor, random: np.random.Generator, count: int) -> NDArray[Any]:
        """Return `count` random picks from an input's distinct values, with rare ones as likely as common ones."""
        column = self.rows[predictor.name]
        values = np.array(list(predictor.levels.values()), column.dtype) if predictor.levels else np.unique(column)
        return np.asarray(values[random.integers(len(values), size=count)])
