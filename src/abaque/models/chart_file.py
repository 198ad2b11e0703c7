"""`abaque.from_model`: a model's terms as the keys of a chart file, judged by the model's own predictions."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from abaque.api.chart import Chart, load
from abaque.errors import ChartError, listed, quoted, warn
from abaque.formula.expression import Array, evaluate
from abaque.formula.numerals import brief, round_outwards
from abaque.formula.parse import parse_equation
from abaque.formula.spelling import NAME, in_formula
from abaque.models.curves import Curves, added, number
from abaque.models.data import ModelData
from abaque.models.libraries import Outcome, adapted
from abaque.models.predictors import Predictor, Prober, level_name

_MOST_PREDICTORS = 20
_LONGEST_SUM, _MOST_TERMS = 900, 35  # letters and terms in one equation, short of the parser's limits
_AGREEMENT = 5e-4  # of the predictions' spread
_BINS = 24


def from_model(model: Any, data: Any, times: Sequence[float] | None = None) -> Chart:
    """A points chart of a fitted model of statsmodels, scikit-learn or lifelines.

    `data` is the table that it was fitted to. `times` are those at which a Cox model's survival is shown.
    """
    table = ModelData.of(data)
    asked = adapted(model, table, times)
    prober = Prober(asked, table)
    predictors = list(prober.predictors())
    if len(predictors) > _MOST_PREDICTORS:
        raise ChartError(
            f"model: it has {len(predictors)} predictors, past the limit of {_MOST_PREDICTORS}; fit it with fewer"
        )
    writer = _ChartFileWriter(prober, predictors)
    with warnings.catch_warnings(action="ignore"):
        truths = [np.ravel(np.asarray(own.predict(table.table(prober.rows)), float)) for own in asked.outcomes]
    results = {writer.result(own, truth): truth for own, truth in zip(asked.outcomes, truths, strict=True)}
    source = (
        f"From a fitted {type(model).__name__.removesuffix('Wrapper')}; the ranges are those of {prober.count} cases."
    )
    notes = [f"{text.capitalize()}." for text in asked.remarks]
    chart = load({"title": asked.title, "source": source, "notes": notes, **writer.file()})
    found = chart._spec.relation.solve_one(writer.known())
    for name, truth in results.items():
        if not (miss := np.abs(found[name] - truth).max()) <= _AGREEMENT * np.ptp(truth):
            raise ChartError(
                f"model: a sum of one term for each predictor misses its predictions by up to {brief(miss, 2)}; it may "
                "hold an interaction, or a transform that depends on the other rows; fit it without that"
            )
    warn(asked.remarks)
    return chart


class _ChartFileWriter:
    def __init__(self, prober: Prober, predictors: Sequence[Predictor]) -> None:
        self.prober, self.predictors = prober, predictors
        self.curves = Curves(float(np.ptp(prober.on_data)), {own.name for own in predictors})
        self.variables: dict[str, dict[str, Any]] = {own.name: self._described(own) for own in predictors}
        self.equations: list[str] = []
        self.sum = self._helper("lp")
        self._write_sum(list(self._terms()))

    def file(self) -> dict[str, Any]:
        keys = {"equations": self.equations, "takes": "typed", "variables": self.variables}
        return keys | {"tables": self.curves.tables, "chart": {"kind": "points"}}

    def known(self) -> dict[str, Array]:
        """The rows of the data, with numbers for their levels."""
        known = {}
        for own in self.predictors:
            column, choices = self.prober.rows[own.name], self.variables[own.name].get("choices")
            known[own.name] = np.array([choices[level_name(v)] for v in column.tolist()] if choices else column, float)
        return known

    def result(self, outcome: Outcome, truth: Array) -> str:
        """Writes its equation, with the link that the predictions bear out."""
        links = {
            link: evaluate(parse_equation(f"y = {link.format('x')}").right, {"x": self.prober.on_data})
            for link in outcome.links
        }
        link = min(links, key=lambda link: np.nan_to_num(np.abs(links[link] - truth).max(), nan=np.inf))
        name = self._unused(outcome.symbol if re.fullmatch(NAME, outcome.symbol) else "y")
        is_share = outcome.symbol == "p" or outcome.symbol.startswith("S_")
        air = np.ptp(truth) / 10 * (truth.min() <= 0 or link == "{}")
        ends = (
            (0, 1)
            if is_share and 0 <= truth.min() <= truth.max() <= 1
            else round_outwards(truth.min() - air, truth.max() + air)
        )
        self.variables[name] = {"name": outcome.name, "range": ends}
        self.equations.append(f"{name} = {link.format(self.sum)}")
        return name

    def _unused(self, name: str) -> str:
        return self._unused(f"{name}_") if name in self.variables or name in self.curves.tables else name

    def _helper(self, name: str) -> str:
        self.variables[name := self._unused(name)] = {"draw": False}
        return name

    def _described(self, predictor: Predictor) -> dict[str, Any]:
        if (
            "`" in predictor.name
            or not 0 < len(predictor.name) <= 60
            or not predictor.name.isprintable()
            or predictor.name[0] == "#"
        ):
            raise ChartError(f"data: {quoted(predictor.name)} cannot be the name of a variable; rename that column")
        if predictor.levels:
            return {"name": predictor.name, "choices": {name: code for code, name in enumerate(predictor.levels)}}
        (low, high), column = predictor.bounds, self.prober.rows[predictor.name].astype(float)
        is_count = not (column % 1).any() and column.max() - column.min() <= _BINS
        if is_count:
            low, high = float(column.min()), float(column.max())
        start, end, bins = (low - 0.5, high + 0.5, round(high - low) + 1) if is_count else (low, high, _BINS)
        histogram = {"from": start, "to": end, "counts": np.histogram(column, bins, (start, end))[0].tolist()}
        return {"name": predictor.name, "range": [low, high], "whole": bool(is_count), "histogram": histogram}

    def _terms(self) -> Iterator[str]:
        """Each is 0 where its predictor is as in the usual row. The constant comes last."""
        prober, conditions = self.prober, self._conditions()
        constant = float(prober.on_data[prober.usual])
        for own in self.predictors:
            given = conditions[own.name]
            compared = any(own in others for others in conditions.values())
            branches = []
            for levels in product(*(other.levels.values() for other in given)):
                held = dict(zip((other.name for other in given), levels, strict=True))
                terms, rest = self._contribution(own, held, plain=not given and not compared)
                branches.append(added([*([number(rest)] if abs(rest) > prober.noise else []), *terms]))
            if given:
                yield _by_levels(given, branches)
            else:
                constant += rest
                yield from terms
        yield number(constant, 9)

    def _contribution(self, own: Predictor, held: Mapping[str, Any], plain: bool) -> tuple[list[str], float]:
        """With `plain`, a level's number is what it adds, so the formula needs only the predictor's name."""
        prober, text = self.prober, in_formula(own.name)
        origin = prober.varying(own.name, [prober.rows[own.name][prober.usual]], held)[0]
        if not own.levels:
            bounds = tuple(self.variables[own.name]["range"])
            return self.curves.written(text, lambda values: prober.varying(own.name, values, held) - origin, bounds)
        levels = prober.varying(own.name, list(own.levels.values()), held) - origin
        effects = [number(effect if abs(effect) > prober.noise else 0) for effect in levels - levels[0]]
        if plain:
            self.variables[own.name]["choices"] = dict(zip(own.levels, map(float, effects), strict=True))
        return [text if plain else _by_levels([own], effects)], float(levels[0])

    def _conditions(self) -> dict[str, list[Predictor]]:
        """For each predictor, the choices on which its term depends."""
        conditions: dict[str, list[Predictor]] = {own.name: [] for own in self.predictors}
        for pair in self.prober.interacting(self.predictors):
            choice, own = sorted(pair, key=lambda own: not own.levels)
            if not choice.levels:
                raise ChartError(
                    f"model: {listed(quoted(own.name) for own in pair)} are continuous and interact, so neither has "
                    "points of its own; fit it without that term, or cut one of them into levels"
                )
            conditions[own.name].append(choice)
        return conditions

    def _write_sum(self, terms: list[str]) -> None:
        parts: list[list[str]] = [[]]
        for term in [terms[-1], *terms[:-1]]:
            if parts[-1] and (len(added([*parts[-1], term])) > _LONGEST_SUM or len(parts[-1]) >= _MOST_TERMS):
                parts.append([])
            parts[-1].append(term)
        names = [self._helper(f"lp{k}") for k in range(1, len(parts) + 1)] if len(parts) > 1 else [self.sum]
        self.equations += [f"{name} = {added(part)}" for name, part in zip(names, parts, strict=True)]
        self.equations += [f"{self.sum} = {added(names)}"] if len(parts) > 1 else []


def _by_levels(choices: Sequence[Predictor], branches: Sequence[str]) -> str:
    """The branches are in the order of the product of the choices' levels."""
    if not choices or len(set(branches)) == 1:
        return branches[0]
    first, size = choices[0], len(branches) // len(choices[0].levels)
    *others, text = (_by_levels(choices[1:], branches[start : start + size]) for start in range(0, len(branches), size))
    for code, branch in reversed(list(enumerate(others))):
        text = f"if({in_formula(first.name)} == {code}, {branch}, {text})"
    return text
