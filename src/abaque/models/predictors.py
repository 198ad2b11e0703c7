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
from abaque.formula.numerals import plain, round_outwards
from abaque.formula.sampling import Range
from abaque.models.data import Columns, ModelData
from abaque.models.libraries import Model

_MOST_LEVELS = 40
_PROBES = 24  # rows of the data, from which each question starts
_NOTHING = 1e-7  # of the linear predictor's spread
_FURTHEST = 0.3  # of a predictor's effect, that rounding its range may add


@dataclass(frozen=True)
class Predictor:
    name: str
    levels: Mapping[str, Any]  # by their printed names; none if it is continuous
    bounds: Range = (0, 0)


class Prober:
    def __init__(self, model: Model, data: ModelData) -> None:
        self.model, self.data, self.rows = model, data, data.complete(model.columns)
        self.count = len(next(iter(self.rows.values())))
        self.on_data = self.ask(self.rows)
        if not np.isfinite(self.on_data).all() or not np.ptp(self.on_data):
            raise ChartError(
                "model: its predictions for the data are missing or all alike; give the table that it was fitted to"
            )
        self.noise = _NOTHING * float(np.ptp(self.on_data))
        self.usual = int(np.argmin(np.abs(self.on_data - np.median(self.on_data))))

    def ask(self, columns: Columns) -> Array:
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                found = np.ravel(np.asarray(self.model.linear(self.data.table(columns)), float))
        except Exception as error:  # each library has its own kinds
            raise ChartError(
                f"model: it cannot predict from the data: {str(error)[:200]}; give the table that it was fitted to"
            ) from None
        rows = len(next(iter(columns.values())))
        return found if len(found) == rows else np.full(rows, np.nan)

    def varying(self, name: str, values: Any, held: Mapping[str, Any] | None = None) -> Array:
        """With every other column as it is held, or else as in one usual row."""
        own = np.asarray(values, self.rows[name].dtype)
        fixed = {other: column[self.usual] for other, column in self.rows.items()} | dict(held or {})
        return self.ask({n: own if n == name else np.full(len(own), v, self.rows[n].dtype) for n, v in fixed.items()})

    def predictors(self) -> Iterator[Predictor]:
        """Without the columns that make no difference."""
        for name, column in self.rows.items():
            shuffled = {**self.rows, name: np.random.default_rng(0).permutation(column)}
            rolled = {**self.rows, name: np.roll(column, 1)}
            if max(np.abs(self.ask(own) - self.on_data).max() for own in (shuffled, rolled)) > self.noise:
                yield self._predictor(name, column)

    def _predictor(self, name: str, column: NDArray[Any]) -> Predictor:
        present = set(column.tolist())
        if column.dtype.kind in "iuf" and not self._has_levels(name, np.unique(column)):
            return Predictor(name, {}, self._bounds(name, float(column.min()), float(column.max())))
        if len(present) > _MOST_LEVELS:
            raise ChartError(f"data: {quoted(name)} has more than the limit of {_MOST_LEVELS} levels; merge some")
        ordered = [level for level in self.data.categories(name) if level in present]
        ordered = ordered or sorted(present, key=lambda level: (isinstance(level, str), level))
        return Predictor(name, {level_name(level): level for level in ordered})

    def _has_levels(self, name: str, values: Array) -> bool:
        """Two numbers are a yes and a no. More are levels if the model knows nothing beside them."""
        if len(values) == 2 or len(values) > _MOST_LEVELS:
            return len(values) == 2
        try:
            hair = 1e-6 * np.diff(values)
            steps = [
                self.varying(name, near) - self.varying(name, own)
                for own, near in ((values[:-1], values[:-1] + hair), (values[1:], values[1:] - hair))
            ]
        except ChartError:
            return True
        return not (np.abs(steps) < 1e3 * self.noise).all()

    def _bounds(self, name: str, low: float, high: float) -> Range:
        """Round ends, where the model has a value there that does not run away."""
        ends = list(round_outwards(low, high))
        inside = self.varying(name, np.linspace(low, high, 33))
        for side, own in enumerate((low, high)):
            try:
                beyond = abs(self.varying(name, [ends[side]])[0] - inside[-side])
            except ChartError:
                beyond = np.nan
            ends[side] = ends[side] if beyond <= _FURTHEST * np.ptp(inside) else own
        return ends[0], ends[1]

    def interacting(self, predictors: Sequence[Predictor]) -> Iterator[tuple[Predictor, Predictor]]:
        """The pairs in which what one adds depends on the other."""
        random = np.random.default_rng(0)
        count = max(_PROBES, 4 * max(len(own.levels) for own in predictors) ** 2)
        picks = random.integers(self.count, size=count)
        start = {name: column[picks] for name, column in self.rows.items()}
        other = {own.name: self._spread(own, random, count) for own in predictors}
        start |= {own.name: self._spread(own, random, count) for own in predictors}
        pairs = list(combinations(predictors, 2))
        changes = [[], *([own.name] for own in predictors), *([one.name, two.name] for one, two in pairs)]
        table = {name: np.concatenate([(other if name in own else start)[name] for own in changes]) for name in start}
        answers = dict(zip(map(tuple, changes), self.ask(table).reshape(len(changes), -1), strict=True))
        for one, two in pairs:
            left = answers[one.name, two.name] - answers[one.name,] - answers[two.name,] + answers[()]
            if np.abs(left).max() > 10 * self.noise:
                yield one, two

    def _spread(self, predictor: Predictor, random: np.random.Generator, count: int) -> NDArray[Any]:
        """Rare levels as often as common ones."""
        column = self.rows[predictor.name]
        values = np.array(list(predictor.levels.values()), column.dtype) if predictor.levels else np.unique(column)
        return np.asarray(values[random.integers(len(values), size=count)])


def level_name(level: Any) -> str:
    return plain(float(level)) if isinstance(level, float) else str(level)
