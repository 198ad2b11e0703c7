"""A model's predictors, told by how its linear predictor answers to rows that we make up."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.errors import ChartError, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import plain_number, round_outwards
from abaque.formula.sampling import Range
from abaque.models.data import Columns, ModelData
from abaque.models.libraries import ModelAdapter

_MOST_LEVELS = 40
_PROBES = 24  # rows of the data, from which each question starts
_NOTHING = 1e-7  # of the linear predictor's spread
_FURTHEST = 0.3  # of a predictor's effect, that rounding its range may add
_RANGE_PROBES = 33  # values over a predictor's range, enough to see how large its effect is
_PROBES_PER_PAIR = 4  # random rows for each pair of levels, so that few pairs are missed
_LEVEL_JUMP = 1e3  # times the noise; a smooth term changes less over a millionth of the way to the next value
_LEAST_INTERACTION = 10  # times the noise, as the rounding of four predictions adds up in it
_LONGEST_QUOTE = 200  # letters of a library's error that our message repeats


@dataclass(frozen=True)
class Predictor:
    """A column on which a model depends: a choice among levels, or a number with a range."""

    name: str
    levels: Mapping[str, Any]  # by their printed names; none if it is continuous
    bounds: Range = (0, 0)


class Prober:
    """A questioner that learns a model's form from its linear predictor for made-up rows.

    `rows` are the data's complete rows and `on_data` their linear predictor. `usual` is the index of the row nearest to
    its median, and `noise` the change in it that counts as none.
    """

    def __init__(self, model: ModelAdapter, data: ModelData) -> None:
        self.model, self.data, self.rows = model, data, data.complete_rows(model.columns)
        self.count = len(next(iter(self.rows.values())))
        self.on_data = self.predict_linear(self.rows)
        if not np.isfinite(self.on_data).all() or not np.ptp(self.on_data):
            raise ChartError(
                "model: its predictions for the data are missing or all alike; give the table that it was fitted to"
            )
        self.noise = _NOTHING * float(np.ptp(self.on_data))
        self.usual = int(np.argmin(np.abs(self.on_data - np.median(self.on_data))))

    def predict_linear(self, columns: Columns) -> Array:
        """Return the model's linear predictor for each of these rows; all NaN if it drops any of them."""
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                found = np.ravel(np.asarray(self.model.linear(self.data.to_model_input(columns)), float))
        except Exception as error:  # each library has its own kinds
            cause = str(error)[:_LONGEST_QUOTE]
            raise ChartError(
                f"model: it cannot predict from the data: {cause}; give the table that it was fitted to"
            ) from None
        rows = len(next(iter(columns.values())))
        return found if len(found) == rows else np.full(rows, np.nan)

    def predict_varying(self, name: str, values: Any, held: Mapping[str, Any] | None = None) -> Array:
        """Return the model's linear predictor for each of these values of the column `name`.

        Every other column has its value in `held`, or else that of the row whose linear predictor is nearest the
        median.
        """
        varied = np.asarray(values, self.rows[name].dtype)
        fixed = {other: column[self.usual] for other, column in self.rows.items()} | dict(held or {})
        columns = {other: np.full(len(varied), value, self.rows[other].dtype) for other, value in fixed.items()}
        return self.predict_linear(columns | {name: varied})

    def find_predictors(self) -> Iterator[Predictor]:
        """Yield the name, with the categories or the range, of each column on which the model's predictions depend."""
        for name, column in self.rows.items():
            shuffled = {**self.rows, name: np.random.default_rng(0).permutation(column)}
            rolled = {**self.rows, name: np.roll(column, 1)}
            if max(np.abs(self.predict_linear(rows) - self.on_data).max() for rows in (shuffled, rolled)) > self.noise:
                yield self._describe_column(name, column)

    def _describe_column(self, name: str, column: NDArray[Any]) -> Predictor:
        """Return the column's name with its categories in order, or with its rounded range if it is continuous."""
        present = set(column.tolist())
        if column.dtype.kind in "iuf" and not self._has_levels(name, np.unique(column)):
            return Predictor(name, {}, self._rounded_bounds(name, float(column.min()), float(column.max())))
        if len(present) > _MOST_LEVELS:
            raise ChartError(f"data: {quoted(name)} has more than the limit of {_MOST_LEVELS} levels; merge some")
        ordered = [level for level in self.data.categories(name) if level in present]
        ordered = ordered or sorted(present, key=lambda level: (isinstance(level, str), level))
        return Predictor(name, {level_name(level): level for level in ordered})

    def _has_levels(self, name: str, values: Array) -> bool:
        """Return whether the model treats a numeric column with these distinct values as categories.

        Two values always count so, and over 40 never. Otherwise they do if the prediction fails or jumps right beside
        them.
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
        return not (np.abs(steps) < _LEVEL_JUMP * self.noise).all()

    def _rounded_bounds(self, name: str, low: float, high: float) -> Range:
        """Return an input's (low, high) rounded outwards.

        An end stays if rounding makes the prediction fail or change much.
        """
        ends = list(round_outwards(low, high))
        inside = self.predict_varying(name, np.linspace(low, high, _RANGE_PROBES))
        for side, unrounded in enumerate((low, high)):
            try:
                beyond = abs(self.predict_varying(name, [ends[side]])[0] - inside[-side])
            except ChartError:
                beyond = np.nan
            if not beyond <= _FURTHEST * np.ptp(inside):  # true of NaN too
                ends[side] = unrounded
        return ends[0], ends[1]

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


def level_name(level: Any) -> str:
    """Return the text that names a category on the chart: "2" for 2.0, and str() of any other value."""
    return plain_number(float(level)) if isinstance(level, float) else str(level)
