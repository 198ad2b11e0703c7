"""`abaque.from_model`: a model's terms as the keys of a chart file, judged by the model's own predictions."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from abaque.api.chart import Chart, load
from abaque.errors import ChartError, join_names, quoted, warn
from abaque.formula.expression import Array, evaluate
from abaque.formula.numerals import brief_number, round_outwards
from abaque.formula.parse import parse_equation
from abaque.formula.tokens import NAME, quote_name
from abaque.models.curves import CurveWriter, number_text, sum_text
from abaque.models.data import ModelData
from abaque.models.libraries import Outcome, adapt_model
from abaque.models.predictors import Predictor, Prober, level_name

_MOST_PREDICTORS = 20
_LONGEST_SUM, _MOST_TERMS = 900, 35  # letters and terms in one equation, short of the parser's limits
_AGREEMENT = 5e-4  # of the predictions' spread
_BINS = 24  # of a histogram: enough to show its shape under a row
_LONGEST_NAME = 60  # letters, which is the most that a formula takes between backticks


def from_model(model: Any, data: Any, times: Sequence[float] | None = None) -> Chart:
    """Make a points chart of a fitted model of statsmodels, scikit-learn or lifelines.

    The model is only asked for predictions, and the chart's formula is checked against them on every row.

    Parameters
    ----------
    model : object
        A fitted linear, logistic, probit, Poisson or GLM model of statsmodels; a linear or logistic one of
        scikit-learn, also at the end of a pipeline; or a CoxPHFitter of lifelines without strata.
    data : DataFrame, mapping or 2-D array
        The table that it was fitted to, which gives the inputs' names, ranges and levels. The columns of an array are
        named x0, x1 and so on. Rows with a missing predictor are left out.
    times : sequence of float, optional
        For a Cox model, up to six times at which to show survival. Without them it shows the relative hazard.

    Returns
    -------
    Chart
        Its result is named "p" for a probability, "S_26" for survival at 26, "HR" for a relative hazard, and otherwise
        as the outcome is, or "y". It needs the model no longer, and holds no row of the data.

    Raises
    ------
    ChartError
        If the model is not fitted, has several classes or over 20 predictors, or is no sum of one term for each
        predictor; or if the data do not suit it.

    Examples
    --------
    >>> import abaque
    >>> import numpy as np
    >>> from sklearn.linear_model import LinearRegression
    >>> data = np.random.default_rng(0).uniform(1, 10, size=(50, 2))
    >>> model = LinearRegression().fit(data, 1 + data @ [2, 3])
    >>> round(abaque.from_model(model, data).solve(x0=4, x1=5)["y"], 3)
    24.0
    """
    table = ModelData.from_table(data)
    adapter = adapt_model(model, table, times)
    prober = Prober(adapter, table)
    predictors = list(prober.find_predictors())
    if len(predictors) > _MOST_PREDICTORS:
        raise ChartError(
            f"model: it has {len(predictors)} predictors, past the limit of {_MOST_PREDICTORS}; fit it with fewer"
        )
    writer = _ChartFileWriter(prober, predictors)
    with warnings.catch_warnings(action="ignore"):
        truths = [
            np.ravel(np.asarray(outcome.predict(table.to_model_input(prober.rows)), float))
            for outcome in adapter.outcomes
        ]
    results = {
        writer.add_result(outcome, truth): truth for outcome, truth in zip(adapter.outcomes, truths, strict=True)
    }
    source = (
        f"From a fitted {type(model).__name__.removesuffix('Wrapper')}; the ranges are those of {prober.count} cases."
    )
    notes = [f"{text.capitalize()}." for text in adapter.remarks]
    chart = load({"title": adapter.title, "source": source, "notes": notes, **writer.file_keys()})
    found = chart._spec.relation.solve_one(writer.known_columns())
    for name, truth in results.items():
        miss = np.abs(found[name] - truth).max()
        if not miss <= _AGREEMENT * np.ptp(truth):  # true of NaN too
            raise ChartError(
                f"model: a sum of one term for each predictor misses its predictions by up to "
                f"{brief_number(miss, 2)}; it may hold an interaction, or a transform that depends on the other rows; "
                "fit it without that"
            )
    warn(adapter.remarks)
    return chart


class _ChartFileWriter:
    """A builder of the chart file for a model. It writes the sum of the predictors' terms when it is made."""

    def __init__(self, prober: Prober, predictors: Sequence[Predictor]) -> None:
        self.prober, self.predictors = prober, predictors
        self.curves = CurveWriter(float(np.ptp(prober.on_data)), {predictor.name for predictor in predictors})
        self.variables: dict[str, dict[str, Any]] = {
            predictor.name: self._variable_keys(predictor) for predictor in predictors
        }
        self.equations: list[str] = []
        self.sum = self._add_helper("lp")
        self._write_sum(list(self._terms()))

    def file_keys(self) -> dict[str, Any]:
        """Return the model's chart file as a dict, with the equations, variables and tables added so far."""
        keys = {"equations": self.equations, "takes": "typed", "variables": self.variables}
        return keys | {"tables": self.curves.tables, "chart": {"kind": "points"}}

    def known_columns(self) -> dict[str, Array]:
        """Return each predictor's column of the data as floats, with the chart's number for each category."""
        known = {}
        for predictor in self.predictors:
            column, choices = self.prober.rows[predictor.name], self.variables[predictor.name].get("choices")
            known[predictor.name] = np.array(
                [choices[level_name(v)] for v in column.tolist()] if choices else column, float
            )
        return known

    def add_result(self, outcome: Outcome, truth: Array) -> str:
        """Add a variable and an equation for something the model predicts, and return the variable's name.

        The equation applies to the sum of terms that inverse link function, such as the logistic, which comes closest
        to `truth`, the model's own predictions.
        """
        links = {
            link: evaluate(parse_equation(f"y = {link.format('x')}").right, {"x": self.prober.on_data})
            for link in outcome.links
        }
        link = min(links, key=lambda link: np.nan_to_num(np.abs(links[link] - truth).max(), nan=np.inf))
        name = self._unused_name(outcome.symbol if re.fullmatch(NAME, outcome.symbol) else "y")
        is_share = outcome.symbol == "p" or outcome.symbol.startswith("S_")
        ends: tuple[float, float] = (0, 1)
        if not (is_share and 0 <= truth.min() <= truth.max() <= 1):
            # A tenth of their span to spare, unless the link keeps the predictions above zero.
            margin = np.ptp(truth) / 10 if truth.min() <= 0 or link == "{}" else 0.0
            ends = round_outwards(truth.min() - margin, truth.max() + margin)
        self.variables[name] = {"name": outcome.name, "range": ends}
        self.equations.append(f"{name} = {link.format(self.sum)}")
        return name

    def _unused_name(self, name: str) -> str:
        """Return the name, with underscores appended until no variable or table has it."""
        return self._unused_name(f"{name}_") if name in self.variables or name in self.curves.tables else name

    def _add_helper(self, name: str) -> str:
        """Add a variable that is not drawn, and return its name: `name`, with underscores appended if that is taken."""
        name = self._unused_name(name)
        self.variables[name] = {"draw": False}
        return name

    def _variable_keys(self, predictor: Predictor) -> dict[str, Any]:
        """Return the chart file's entry for one of the model's inputs: its choices, or its range and histogram."""
        if (
            "`" in predictor.name
            or not 0 < len(predictor.name) <= _LONGEST_NAME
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
        """Yield the text of each term of the linear predictor, and last its constant."""
        prober, conditions = self.prober, self._governing_choices()
        constant = float(prober.on_data[prober.usual])
        for predictor in self.predictors:
            given = conditions[predictor.name]
            compared = any(predictor in others for others in conditions.values())
            branches = []
            for levels in product(*(other.levels.values() for other in given)):
                held = dict(zip((other.name for other in given), levels, strict=True))
                terms, rest = self._contribution(predictor, held, plain=not given and not compared)
                branches.append(sum_text([number_text(rest), *terms] if abs(rest) > prober.noise else terms))
            if given:
                yield _ifs_over_levels(given, branches)
            else:
                constant += rest
                yield from terms
        yield number_text(constant, 9)

    def _contribution(self, predictor: Predictor, held: Mapping[str, Any], plain: bool) -> tuple[list[str], float]:
        """Return what one input adds to the model's linear predictor, as (formula texts to be summed, a constant).

        `held` fixes the categories of inputs that it interacts with. The total is 0 at the input's value in a typical
        row. With `plain`, each category's number is set to what it adds, so that the text is just the input's name.
        """
        prober, text = self.prober, quote_name(predictor.name)
        origin = prober.predict_varying(predictor.name, [prober.rows[predictor.name][prober.usual]], held)[0]
        if not predictor.levels:
            bounds = tuple(self.variables[predictor.name]["range"])
            return self.curves.write_terms(
                text, lambda values: prober.predict_varying(predictor.name, values, held) - origin, bounds
            )
        levels = prober.predict_varying(predictor.name, list(predictor.levels.values()), held) - origin
        effects = [number_text(effect if abs(effect) > prober.noise else 0) for effect in levels - levels[0]]
        if plain:
            self.variables[predictor.name]["choices"] = dict(zip(predictor.levels, map(float, effects), strict=True))
        return [text if plain else _ifs_over_levels([predictor], effects)], float(levels[0])

    def _governing_choices(self) -> dict[str, list[Predictor]]:
        """Return for each input's name the categorical inputs that it interacts with, and so on which its term depends.

        Raises a ChartError if two continuous inputs interact.
        """
        conditions: dict[str, list[Predictor]] = {predictor.name: [] for predictor in self.predictors}
        for pair in self.prober.interacting_pairs(self.predictors):
            choice, predictor = sorted(pair, key=lambda predictor: not predictor.levels)
            if not choice.levels:
                both = join_names(quoted(member.name) for member in pair)
                raise ChartError(
                    f"model: {both} are continuous and interact, so neither has "
                    "points of its own; fit it without that term, or cut one of them into levels"
                )
            conditions[predictor.name].append(choice)
        return conditions

    def _write_sum(self, terms: list[str]) -> None:
        """Add the equation that sums the terms, split into partial sums if it would be too long to parse."""
        parts: list[list[str]] = [[]]
        for term in [terms[-1], *terms[:-1]]:
            if parts[-1] and (len(sum_text([*parts[-1], term])) > _LONGEST_SUM or len(parts[-1]) >= _MOST_TERMS):
                parts.append([])
            parts[-1].append(term)
        names = [self._add_helper(f"lp{k}") for k in range(1, len(parts) + 1)] if len(parts) > 1 else [self.sum]
        self.equations += [f"{name} = {sum_text(part)}" for name, part in zip(names, parts, strict=True)]
        if len(parts) > 1:
            self.equations.append(f"{self.sum} = {sum_text(names)}")


def _ifs_over_levels(choices: Sequence[Predictor], branches: Sequence[str]) -> str:
    """Return nested `if`s that pick one of the `branches` by the categories of these inputs: "if(sex == 0, a, b)".

    There is a branch for each combination of categories, in the order of itertools.product.
    """
    if not choices or len(set(branches)) == 1:
        return branches[0]
    first, size = choices[0], len(branches) // len(choices[0].levels)
    *others, text = (
        _ifs_over_levels(choices[1:], branches[start : start + size]) for start in range(0, len(branches), size)
    )
    for code, branch in reversed(list(enumerate(others))):
        text = f"if({quote_name(first.name)} == {code}, {branch}, {text})"
    return text
