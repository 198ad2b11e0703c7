"""The regressions of statsmodels: linear, generalised, ordinal and Cox's."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.models.adapter import (
    MOST_RESULTS,
    ModelAdapter,
    Outcome,
    columns_mentioned,
    several_classes_error,
    symbol_of,
)
from abaque.models.curves import number_text
from abaque.models.data import ModelData
from abaque.models.links import HAZARD, USUAL_LINKS, Link
from abaque.models.survival import Horizons, Stratum
from abaque.models.wording import Wording, level_name, translated

_POWER_DIGITS = 12


def is_cox_model(fitted: Any) -> bool:
    """Return whether this is statsmodels' Cox model, or the result of fitting one."""
    return type(getattr(fitted, "model", fitted)).__name__ == "PHReg"


def adapt_statsmodels(fitted: Any, data: ModelData, horizons: Horizons, wording: Wording) -> ModelAdapter:
    """Return a wrapper for a statsmodels result. Raises a ChartError if it is unfitted, or has several sums."""
    model = getattr(fitted, "model", None)
    if model is None or not hasattr(fitted, "params"):
        raise ChartError("model: it is not fitted yet; pass what its fit() returns")
    if np.ndim(fitted.params) > 1:
        raise several_classes_error(len(np.unique(model.endog)))
    _refuse_two_parts(model)
    formula = getattr(model, "formula", None)
    if formula:
        names = columns_mentioned(data.columns, str(formula).partition("~")[2])
    else:
        names = list(_predictor_columns(model, data))

    def predict(table: Any, **how: Any) -> Any:
        if formula:
            return fitted.predict(exog=table, **how)
        given = iter(np.asarray(table, float).T)
        columns = [np.ones(len(table)) if _is_constant(model, k) else next(given) for k in range(model.exog.shape[1])]
        return fitted.predict(exog=np.column_stack(columns), **how)

    outcome = model.endog_names if isinstance(model.endog_names, str) else model.endog_names[0]
    offsets = [key for key in ("offset", "exposure") if getattr(model, key, None) is not None]
    remarks = [f"the model has an {key}; the chart is for an {key} of {int(key == 'exposure')}" for key in offsets]
    if is_cox_model(fitted):
        linear, outcomes = _cox_outcomes(fitted, predict, outcome, data, horizons, wording)
        title = horizons.title("cox model", wording, [outcome]) if horizons.times else None
        return ModelAdapter(names, linear, outcomes, title, remarks)
    if type(model).__name__ == "OrderedModel":
        outcomes = _ordinal_outcomes(model, predict, outcome, wording)
        title = translated("predicted", wording.label(outcome))
        return ModelAdapter(names, partial(predict, which="linpred"), outcomes, title, remarks)
    has_link = any(base.__name__ in ("GLM", "DiscreteModel") for base in type(model).__mro__)
    linear = partial(predict, which="linear") if has_link else predict
    return ModelAdapter(names, linear, [_mean(model, predict, outcome, bool(offsets), wording)], remarks=remarks)


def _refuse_two_parts(model: Any) -> None:
    """Raise a ChartError if the model has one sum for whether a count is zero, and another for its size."""
    inflation = getattr(model, "exog_infl", None)
    if type(model).__name__ == "HurdleCountModel" or (inflation is not None and np.ptp(inflation, axis=0).any()):
        raise ChartError(
            "model: it has one sum for the zeros and another for the counts, and a points chart has one sum; "
            "fit the zeros without predictors, or draw a logistic model of them apart"
        )


def _mean(model: Any, predict: Callable[..., Any], outcome: str, has_offset: bool, wording: Wording) -> Outcome:
    """Return what a linear or generalised linear model predicts: a probability, a rate or a mean."""
    family, label = getattr(model, "family", None), wording.label(outcome)
    link = getattr(family, "link", None)
    links = list(USUAL_LINKS)
    if power := getattr(link, "power", None):
        links.append(Link(f"{{}}^({number_text(1 / power, _POWER_DIGITS)})"))
    if alpha := getattr(link, "alpha", None):  # the negative binomial's own link
        links.append(Link(f"{number_text(1 / alpha, _POWER_DIGITS)} / (exp(-{{}}) - 1)"))
    is_share = type(model).__name__ in ("Logit", "Probit") or type(family).__name__ == "Binomial"
    if is_share:
        is_named = outcome in wording.levels
        words = translated("probability of", wording.level(outcome, 1) if is_named else label)
    else:
        words = {"en": label} if outcome in wording.labels else translated("predicted", label)
    if has_offset:
        is_rate = not is_share and (link is None or type(link).__name__.lower() == "log")
        words = translated("rate of", label) if is_rate else translated("without offset", words)
    return Outcome("p" if is_share else outcome, words, predict, links, is_share)


def _ordinal_outcomes(model: Any, predict: Callable[..., Any], outcome: str, wording: Wording) -> list[Outcome]:
    """Return the probability of each level of an ordinal model or a higher one, for all levels but the lowest."""
    levels = list(model.labels)
    if len(levels) - 1 > MOST_RESULTS:
        raise ChartError(f"model: its outcome has more than the limit of {MOST_RESULTS + 1} levels; merge some")

    def at_least(index: int) -> Outcome:
        words = translated("probability of", f"{wording.label(outcome)} ≥ {wording.level(outcome, levels[index])}")
        symbol = symbol_of("p", level_name(levels[index]))
        return Outcome(symbol, words, lambda table: np.asarray(predict(table))[:, index:].sum(axis=1), is_share=True)

    return [at_least(index) for index in range(1, len(levels))]


def _cox_outcomes(
    fitted: Any, predict: Callable[..., Any], duration: str, data: ModelData, horizons: Horizons, wording: Wording
) -> tuple[Callable[[Any], Any], Sequence[Outcome]]:
    """Return a Cox model's linear predictor, and its survival at each time or else its relative hazard."""
    model = fitted.model

    def ask(table: Any, pred_type: str) -> Array:
        return np.asarray(predict(table, pred_type=pred_type).predicted_values, float)

    def survival(table: Any, time: float, stratum: Stratum) -> Array:
        return np.exp(-_baseline_hazard(fitted, time, stratum) * ask(table, "hr"))

    strata = [Stratum({}, float(model.endog.max()))]
    if model.surv.nstrat > 1:
        of_rows = np.asarray(model.strata)
        column = next((name for name, values in data.columns.items() if np.array_equal(values, of_rows)), "stratum")
        strata = [
            Stratum({column: level}, model.endog[of_rows == level].max()) for level in np.unique(of_rows).tolist()
        ]
    outcomes = horizons.outcomes(survival, HAZARD, strata, duration, wording)
    hazard = Outcome("HR", translated("relative hazard"), partial(ask, pred_type="hr"))
    return partial(ask, pred_type="lhr"), outcomes or [hazard]


def _baseline_hazard(fitted: Any, time: float, stratum: Stratum) -> float:
    """Return Breslow's cumulative hazard of a Cox model at a linear predictor of 0, with the events at `time`.

    That of statsmodels leaves out the latest event.
    """
    model = fitted.model
    inside = np.ones(len(model.endog), bool)
    for level in stratum.levels.values():
        inside &= np.asarray(model.strata) == level
    linear = model.exog @ np.asarray(fitted.params) + (0 if model.offset is None else np.asarray(model.offset))
    hazards, ends = np.exp(linear)[inside], np.asarray(model.endog)[inside]
    entries = np.full(len(ends), -np.inf) if model.entry is None else np.asarray(model.entry)[inside]
    is_counted = (np.asarray(model.status)[inside] == 1) & (ends <= time)
    moments, events = np.unique(ends[is_counted], return_counts=True)
    at_risk = [hazards[(entries <= moment) & (moment <= ends)].sum() for moment in moments]
    return float(np.sum(events / at_risk))


def _is_constant(model: Any, column: int) -> bool:
    """Return whether this column of a statsmodels model's inputs (`exog`) is all ones, and so is the intercept."""
    return bool((model.exog[:, column] == 1).all())


def _predictor_columns(model: Any, data: ModelData) -> Iterator[str]:
    """Yield the names of the data's columns that are the inputs of a statsmodels model without a formula.

    They are matched by name, or by position if the model was trained on an array.
    """
    # The list may start with a zero-inflated model's names for its zeros, or end with an ordinal model's thresholds.
    listed = model.exog_names[getattr(model, "k_inflate", 0) :][: model.exog.shape[1]]
    names = [str(name) for k, name in enumerate(listed) if not _is_constant(model, k)]
    varied = [name for name, values in data.columns.items() if (values != values[0]).any()]
    from_array = all(re.fullmatch(r"x[0-9]+", name) for name in names) and isinstance(model.data.orig_exog, np.ndarray)
    yield from varied if from_array and len(varied) == len(names) else names
