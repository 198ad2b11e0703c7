"""A model's linear predictor as a sum of terms, with the chart file's entry for each predictor."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from abaque.errors import ChartError, quoted
from abaque.formula.expression import Array
from abaque.formula.tokens import quote_name
from abaque.models.curves import CurveWriter, number_text, sum_text
from abaque.models.frequencies import binned_frequencies, possible_values
from abaque.models.interactions import joint_terms, listed_predictors
from abaque.models.predictors import Predictor, Prober
from abaque.models.wording import LONGEST_NAME, Wording, is_number, level_name
from abaque.spec.discrete import bare_number

_LONGEST_COUNT = 24  # whole numbers over a longer range are measurements, such as ages, and may be given with decimals
_BINS = 60  # along the longest row
_SPAN_TRIALS = 65  # values over a predictor's range, enough to see how long its row is


class TermWriter:
    """A writer of the `terms` of a model's linear predictor, and of the `variables` and tables that they use."""

    def __init__(self, prober: Prober, predictors: Sequence[Predictor], wording: Wording) -> None:
        self.prober, self.predictors, self.wording = prober, predictors, wording
        self.curves = CurveWriter(prober.scale, set(prober.data.columns))
        self.variables = {predictor.name: self._variable_keys(predictor) for predictor in predictors}
        # For each predictor, the choices on which its term depends; and the pairs of numbers that interact.
        self.conditions: dict[str, list[Predictor]] = {predictor.name: [] for predictor in predictors}
        self.pairs: list[tuple[Predictor, Predictor]] = []
        for pair in prober.interacting_pairs(predictors):
            choice, predictor = sorted(pair, key=lambda member: not member.levels)
            if choice.levels:
                self.conditions[predictor.name].append(choice)
            else:
                self.pairs.append(pair)
        for name, values in listed_predictors(prober, self.pairs).items():
            is_whole = self.variables[name]["whole"] and not any(value % 1 for value in values)
            self.variables[name] |= {"values": values, "whole": is_whole}
        self.terms = list(self._write_terms())

    def known_columns(self) -> dict[str, Array]:
        """Return each predictor's column of the data as floats, with the chart's number for each category."""
        known = {}
        for predictor in self.predictors:
            column, choices = self.prober.rows[predictor.name], self.variables[predictor.name].get("choices", {})
            numbers = {level: choices[name] for name, level in predictor.levels.items()}
            known[predictor.name] = np.array([numbers[v] for v in column.tolist()] if numbers else column, float)
        return known

    def add_frequencies(self, rows: Mapping[str, Sequence[Mapping[str, float]]]) -> None:
        """Add to each variable where its cases lie.

        `rows` has, for each predictor that gets any, the values of the others for which each of its rows holds. A case
        between two listed values counts for the nearer.
        """
        known, by_name = self.known_columns(), {predictor.name: predictor for predictor in self.predictors}
        nearest = dict(known)
        for name, keys in self.variables.items():
            if listed := keys.get("values"):
                nearest[name] = np.array(listed)[np.abs(known[name][:, None] - listed).argmin(axis=1)]
        held = {name: [self._as_data(by_name, given) for given in of_name] for name, of_name in rows.items()}
        step = max(self._row_length(by_name[name], held[name]) for name in rows) / _BINS
        for name in rows:
            predictor, found = by_name[name], []
            for given, others in zip(rows[name], held[name], strict=True):
                fits = np.ones(self.prober.count, bool)
                for other, value in given.items():
                    fits &= nearest[other] == value
                if predictor.levels or "values" in self.variables[name]:
                    at, counts = np.unique(nearest[name][fits], return_counts=True)
                    keys = {"at": at.tolist(), "counts": counts.tolist()}
                else:
                    curve = partial(self.prober.predict_varying, name, held=others)
                    keys = binned_frequencies(
                        known[name][fits], possible_values(known[name], predictor.bounds), curve, step
                    )
                found.append({"given": dict(given), **keys})
            self.variables[name]["frequencies"] = found

    def _as_data(self, by_name: Mapping[str, Predictor], given: Mapping[str, float]) -> dict[str, Any]:
        """Return the chart's numbers for some predictors as the data have them: a category for a choice's number."""
        found = dict[str, Any](given)
        for name, value in given.items():
            for choice, number in self.variables[name].get("choices", {}).items():
                if number == value:
                    found[name] = by_name[name].levels[choice]
        return found

    def _row_length(self, predictor: Predictor, held: Sequence[Mapping[str, Any]]) -> float:
        """Return how much of the linear predictor an input spans, over all the values of others in `held`."""
        values = list(predictor.levels.values()) or np.linspace(*predictor.bounds, _SPAN_TRIALS)
        return float(np.ptp([self.prober.predict_varying(predictor.name, values, others) for others in held]))

    def _variable_keys(self, predictor: Predictor) -> dict[str, Any]:
        """Return the chart file's entry for one of the model's inputs: its label, and its choices or its range."""
        name = predictor.name
        if "`" in name or not 0 < len(name) <= LONGEST_NAME or not name.isprintable() or name[0] == "#":
            raise ChartError(f"data: {quoted(name)} cannot be the name of a variable; rename that column")
        if predictor.levels:
            return {"name": self.wording.label(name), **_choice_keys(predictor.levels)}
        column = self.prober.rows[name].astype(float)
        is_count = not (column % 1).any() and np.ptp(column) <= _LONGEST_COUNT
        return {"name": self.wording.label(name), "range": list(predictor.bounds), "whole": bool(is_count)}

    def _write_terms(self) -> Iterator[str]:
        """Yield the text of each term of the linear predictor, and last its constant."""
        prober = self.prober
        constant = float(prober.on_data[prober.usual])
        for predictor in self.predictors:
            given = self.conditions[predictor.name]
            compared = any(predictor in others for others in self.conditions.values())
            branches = []
            for held in _combinations(given):
                terms, rest = self._contribution(predictor, held, plain=not given and not compared)
                branches.append(sum_text([number_text(rest), *terms] if abs(rest) > prober.noise else terms))
            if given:
                yield self._ifs_over_levels(given, branches)
            else:
                constant += rest
                yield from terms
        for pair in self.pairs:
            given = [choice for choice in self.conditions[pair[0].name] if choice in self.conditions[pair[1].name]]
            products = [list(joint_terms(prober, self.curves, pair, held)) for held in _combinations(given)]
            yield from [self._ifs_over_levels(given, list(map(sum_text, products)))] if given else products[0]
        yield number_text(constant if abs(constant) > prober.noise else 0, 9)

    def _contribution(self, predictor: Predictor, held: Mapping[str, Any], plain: bool) -> tuple[list[str], float]:
        """Return what one input adds to the model's linear predictor, as (formula texts to be summed, a constant).

        `held` fixes the categories of inputs that it interacts with. The total is 0 at the input's usual value. With
        `plain`, a category's number may be set to what it adds, so that the text is just the input's name.
        """
        prober, name, text = self.prober, predictor.name, quote_name(predictor.name)
        origin = prober.predict_varying(name, [prober.usual_value(name)], held)[0]
        if not predictor.levels:
            return self.curves.write_terms(
                text,
                lambda values: prober.predict_varying(name, values, held) - origin,
                predictor.bounds,
                prober.rows[name],
            )
        levels = prober.predict_varying(name, list(predictor.levels.values()), held) - origin
        effects = [number_text(effect if abs(effect) > prober.noise else 0) for effect in levels - levels[0]]
        # Levels with one number would have one name on the chart, and a level that is a number keeps it.
        if plain and len(set(effects)) == len(effects) and not any(map(is_number, predictor.levels.values())):
            self.variables[name]["choices"] = dict(zip(predictor.levels, map(float, effects), strict=True))
            return [text], float(levels[0])
        if plain and list(self.variables[name]["choices"].values()) == [0, 1]:
            return [f"{effects[1]} * {text}"], float(levels[0])
        if plain:  # one term for each level, as there may be more than a formula can nest
            codes = self.variables[name]["choices"].values()
            named = zip(map(_code_text, codes), effects, strict=True)
            return [f"if({text} == {code}, {effect}, 0)" for code, effect in named if effect != "0"], float(levels[0])
        return [self._ifs_over_levels([predictor], effects)], float(levels[0])

    def _ifs_over_levels(self, choices: Sequence[Predictor], branches: Sequence[str]) -> str:
        """Return nested `if`s that pick one of the `branches` by the categories of these inputs: "if(sex == 0, a, b)".

        There is a branch for each combination of categories, in the order of itertools.product.
        """
        if not choices or len(set(branches)) == 1:
            return branches[0]
        first, size = choices[0], len(branches) // len(choices[0].levels)
        *others, text = (
            self._ifs_over_levels(choices[1:], branches[start : start + size])
            for start in range(0, len(branches), size)
        )
        codes = self.variables[first.name]["choices"].values()
        for code, branch in reversed(list(zip(codes, others, strict=False))):
            text = f"if({quote_name(first.name)} == {_code_text(code)}, {branch}, {text})"
        return text


def _choice_keys(levels: Mapping[str, Any]) -> dict[str, Any]:
    """Return the chart file's `choices` and `aliases` for a column's levels, which are given by their printed names.

    Numbers stand for themselves, also if the data hold them as text. Other levels are counted from 0, and the aliases
    keep `solve` from taking that count for a value of the data.
    """
    aliases = {level_name(level): name for name, level in levels.items()}
    if all(map(is_number, levels.values())):
        is_renamed = any(text != name for text, name in aliases.items())
        choices = {name: float(level) for name, level in levels.items()}
        return {"choices": choices, "aliases": aliases if is_renamed else {}}
    numbers = [float(number) for text in aliases if (number := bare_number(text)) is not None]
    codes = numbers if len(set(numbers)) == len(levels) else map(float, range(len(levels)))
    return {"choices": dict(zip(levels, codes, strict=True)), "aliases": aliases}


def _code_text(code: float) -> str:
    """Return a choice's number with all its digits, as a comparison needs."""
    return repr(code).removesuffix(".0")


def _combinations(choices: Sequence[Predictor]) -> Iterator[dict[str, Any]]:
    """Yield each combination of the choices' categories, by the names of their columns."""
    for levels in product(*(choice.levels.values() for choice in choices)):
        yield dict(zip((choice.name for choice in choices), levels, strict=True))
