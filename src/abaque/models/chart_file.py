"""`abaque.from_model`: a model's terms as the keys of a chart file, judged by the model's own predictions."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abaque.api.chart import Chart
from abaque.api.loading import load
from abaque.errors import ChartError, join_names, quoted, warn
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, round_outwards
from abaque.formula.tokens import NAME
from abaque.kinds.points.kind import rows_of
from abaque.models.adapter import ModelAdapter, Outcome
from abaque.models.curves import LONGEST_SUM, number_text, sum_text
from abaque.models.data import ModelData
from abaque.models.libraries.choice import adapt_model
from abaque.models.links import closest_link
from abaque.models.predictors import Prober
from abaque.models.survival import Horizons
from abaque.models.terms import TermWriter
from abaque.models.wording import Wording, translated

_MOST_PREDICTORS = 20
_MOST_TERMS = 35  # in one equation, short of the parser's limit
_AGREEMENT = 5e-4  # of the predictions' spread
_LINK_AGREEMENT = 1e-5  # of that spread; a link that only comes near would be wrong beyond the data
_TOTAL_BINS = 30  # enough to show the shape of the totals under their scale
_MOST_LISTED = 20  # columns without effect that the foot names


def from_model(
    model: Any,
    data: Any,
    times: Sequence[float] | Mapping[float, str] | None = None,
    risk: bool = False,
    labels: Mapping[str, str] | None = None,
    levels: Mapping[str, Mapping[Any, str]] | None = None,
) -> Chart:
    """Make a points chart of a fitted model of statsmodels, scikit-learn or lifelines.

    The model is only asked for predictions, and the chart's formula is checked against them on every row.

    Parameters
    ----------
    model : object
        A fitted linear, generalised linear, ordinal or Cox model of statsmodels; a linear or logistic one of
        scikit-learn, also at the end of a pipeline; or a Cox or accelerated failure time model of lifelines.
    data : DataFrame, mapping or 2-D array
        The table that it was fitted to, which gives the inputs' names, ranges and levels. The columns of an array are
        named x0, x1 and so on. Rows with a missing predictor are left out.
    times : sequence of float, or dict, optional
        For a survival model, up to six times at which to show survival; or a label for each, as in
        {365: "1-year survival"}. Without them a Cox model shows the relative hazard.
    risk : bool, optional
        Show the risk by each time, which is one minus the survival.
    labels : dict, optional
        What to print for a column or a result, as in {"tsize": "Tumour size (mm)"}.
    levels : dict, optional
        Names for the levels of columns, as in {"sex": {1: "male", 2: "female"}}.

    Returns
    -------
    Chart
        Its result is named "p" for a probability, "S_26" for survival at 26, "risk_26" for the risk, "HR" for a
        relative hazard, "median" for a median time, and otherwise as the outcome is, or "y". A stratum or an ordinal
        level is appended, as in "S_26_yes" and "p_3". It needs the model no longer, and holds no row of the data.

    Raises
    ------
    ChartError
        If the model is not fitted, has several classes or over 20 predictors, or is no function of one sum; or if the
        data, times, labels or levels do not suit it.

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
    table, wording = ModelData.from_table(data), Wording.checked(labels, levels)
    adapter = adapt_model(model, table, Horizons.checked(times, risk), wording)
    prober = Prober(adapter, table)
    _check_predictors(adapter, prober.used)
    terms = TermWriter(prober, [prober.describe_column(name, wording) for name in prober.used], wording)
    writer = _ChartFileWriter(terms)
    truths = [prober.ask(outcome.predict, prober.rows) for outcome in adapter.outcomes]
    results = {
        writer.add_result(outcome, truth): truth for outcome, truth in zip(adapter.outcomes, truths, strict=True)
    }
    wording.check_names(table.columns, results)

    idle = [name for name in adapter.columns if name not in (*prober.used, *adapter.strata)]
    keys = {
        "title": adapter.title or writer.variables[next(iter(results))]["name"],
        "source": translated("model source", type(getattr(model, "model", model)).__name__, prober.count),
        "notes": [translated("no effect", ", ".join(map(wording.label, idle)))]
        if 0 < len(idle) <= _MOST_LISTED
        else [],
        "ignored": idle,
    }
    draft = load(keys | writer.file_keys())._spec
    found = draft.relation.solve_one(terms.known_columns())
    for name, truth in results.items():
        miss = np.abs(found[name] - truth).max()
        if not miss <= _AGREEMENT * np.ptp(truth):  # true of NaN too
            raise ChartError(
                f"model: a sum of terms for each predictor and each pair misses its predictions by up to "
                f"{brief_number(miss, 2)}; three continuous predictors act together, or a transform depends on the "
                "other rows; fit it without that"
            )
    terms.add_frequencies(rows_of(draft))
    rough = (
        f"the effect of {quoted(name)} has too many jumps or corners for a formula; "
        "the chart has it right at the data's values, and is smooth between them"
        for name in sorted(terms.curves.rough)
    )
    chart = load(keys | writer.file_keys())
    warn([*adapter.remarks, *rough])
    return chart


def _check_predictors(adapter: ModelAdapter, names: Sequence[str]) -> None:
    """Raise a ChartError if the columns that the linear predictor uses are too many, or take in one of strata."""
    if len(names) > _MOST_PREDICTORS:
        raise ChartError(
            f"model: it has {len(names)} predictors, past the limit of {_MOST_PREDICTORS}; fit it with fewer"
        )
    if both := [name for name in adapter.strata if name in names]:
        raise ChartError(
            f"model: the effects differ between the strata of {join_names(map(quoted, both))}, so each stratum needs "
            "its own points; fit a model to each"
        )


class _ChartFileWriter:
    """A builder of the chart file for a model. It writes the sum of the predictors' terms when it is made."""

    def __init__(self, terms: TermWriter) -> None:
        self.terms, self.linear = terms, terms.prober.on_data
        self.variables = dict(terms.variables)
        self.equations: list[str] = []
        self.sum = self._add_helper("lp")
        self._write_sum(terms.terms)
        counts, edges = np.histogram(self.linear, _TOTAL_BINS)
        start, end = (float(number_text(edge, 9)) for edge in edges[[0, -1]])
        self.variables[self.sum]["histogram"] = {"from": start, "to": end, "counts": counts.tolist()}

    def file_keys(self) -> dict[str, Any]:
        """Return the model's chart file as a dict, with the equations, variables and tables added so far."""
        keys = {"equations": self.equations, "takes": "typed", "fitted": True, "variables": self.variables}
        return keys | {"tables": self.terms.curves.tables, "chart": {"kind": "points"}}

    def add_result(self, outcome: Outcome, truth: Array) -> str:
        """Add a variable and an equation for something the model predicts, and return the variable's name.

        The equation applies to the sum of terms that inverse link function, such as the logistic, which gives `truth`,
        the model's own predictions. Raises a ChartError if none does.
        """
        link, miss = closest_link(outcome.links, self.linear, truth)
        if not miss <= _LINK_AGREEMENT * np.ptp(truth):
            raise ChartError(
                "model: its predictions follow from its linear predictor by no link that abaque knows; "
                "fit it with an identity, log, power, logit, probit or log-log link"
            )
        name = self._unused_name(outcome.symbol if re.fullmatch(NAME, outcome.symbol) else "y")
        ends: tuple[float, float] = (0, 1)
        if not (outcome.is_share and 0 <= truth.min() <= truth.max() <= 1):
            # A tenth of their span to spare, unless the link keeps the predictions above zero.
            margin = np.ptp(truth) / 10 if truth.min() <= 0 or link == "{}" else 0.0
            ends = round_outwards(truth.min() - margin, truth.max() + margin)
        # A result that bears its column's name has that column's label within its own words.
        is_column = name in self.terms.prober.data.columns and name == outcome.symbol and not outcome.is_share
        label = None if is_column else self.terms.wording.labels.get(name)
        self.variables[name] = {"name": label or outcome.name, "range": ends}
        self.equations.append(f"{name} = {link.format(self.sum)}")
        return name

    def _unused_name(self, name: str) -> str:
        """Return the name, with underscores appended until no variable or table has it."""
        is_taken = name in self.variables or name in self.terms.curves.tables
        return self._unused_name(f"{name}_") if is_taken else name

    def _add_helper(self, name: str) -> str:
        """Add a variable that is not drawn, and return its name: `name`, with underscores appended if that is taken."""
        name = self._unused_name(name)
        self.variables[name] = {"draw": False}
        return name

    def _write_sum(self, terms: list[str]) -> None:
        """Add the equation that sums the terms, split into partial sums if it would be too long to parse."""
        parts: list[list[str]] = [[]]
        for term in (term for term in [terms[-1], *terms[:-1]] if term != "0"):
            if parts[-1] and (len(sum_text([*parts[-1], term])) > LONGEST_SUM or len(parts[-1]) >= _MOST_TERMS):
                parts.append([])
            parts[-1].append(term)
        names = [self._add_helper(f"lp{k}") for k in range(1, len(parts) + 1)] if len(parts) > 1 else [self.sum]
        self.equations += [f"{name} = {sum_text(part)}" for name, part in zip(names, parts, strict=True)]
        if len(parts) > 1:
            self.equations.append(f"{self.sum} = {sum_text(names)}")
