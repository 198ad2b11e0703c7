"""The Cox models and accelerated failure time models of lifelines."""

from functools import cache
from typing import Any

import numpy as np

from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.models.adapter import ModelAdapter, Outcome, columns_mentioned
from abaque.models.data import ModelData
from abaque.models.links import EXPONENTIAL, HAZARD, LOGISTIC, NORMAL
from abaque.models.survival import Horizons, Stratum
from abaque.models.wording import Wording, translated

_COX = "CoxPHFitter"
# How each model's survival at one time follows from its linear predictor.
_LINKS = {_COX: HAZARD, "WeibullAFTFitter": HAZARD, "LogLogisticAFTFitter": LOGISTIC, "LogNormalAFTFitter": NORMAL}


def adapt_lifelines(model: Any, data: ModelData, horizons: Horizons, wording: Wording) -> ModelAdapter:
    """Return a wrapper for a lifelines model, whose outcomes are the survival at each time and in each stratum.

    A model of failure times has the median too. A Cox model without times has its relative hazard.
    """
    kind = type(model).__name__
    if kind not in _LINKS:
        raise ChartError(f"model: of lifelines only {join_names(_LINKS)} are read, not {kind}; fit one of those")
    if not hasattr(model, "params_"):
        raise ChartError("model: it is not fitted yet; call its fit() first")
    strata = getattr(model, "strata", None) or []
    strata = [str(column) for column in (strata if isinstance(strata, list | tuple) else [strata])]
    outcome_columns = [str(getattr(model, key, "")) for key in ("event_col", "duration_col")]
    names = _predictor_columns(model, data, [*outcome_columns, *strata])

    all_strata = _strata(model, data, strata)

    def in_stratum(table: Any, stratum: Stratum) -> Any:
        columns = {name: np.full(len(table), level, data.columns[name].dtype) for name, level in stratum.levels.items()}
        return table.assign(**dict(data.to_model_input(columns).items())) if columns else table

    def survival(table: Any, time: float, stratum: Stratum) -> Array:
        found = model.predict_survival_function(in_stratum(table, stratum), times=[time])
        return np.asarray(found.iloc[0].sort_index(), float)

    def log_hazard(table: Any) -> Array:
        if hasattr(model, "predict_partial_hazard"):
            return np.asarray(np.log(model.predict_partial_hazard(table)), float)
        return log_cumulative_hazard(table) - average_case()

    # A parametric baseline comes without partial hazards. As hazards are proportional, any one time gives them.
    def log_cumulative_hazard(table: Any) -> Array:
        times = [float(np.median(model.durations))]
        found = model.predict_cumulative_hazard(in_stratum(table, all_strata[0]), times=times)
        return np.asarray(np.log(found.iloc[0].sort_index()), float)

    @cache
    def average_case() -> float:
        return float(log_cumulative_hazard(data.to_model_input(data.complete_rows(names))).mean())

    outcomes = horizons.outcomes(survival, _LINKS[kind], all_strata, outcome_columns[1], wording)
    title = horizons.title("cox model" if kind == _COX else "failure time model", wording, outcome_columns)
    if kind != _COX:
        median = Outcome("median", translated("median"), model.predict_median, [EXPONENTIAL])
        return ModelAdapter(names, lambda table: np.log(model.predict_median(table)), [*outcomes, median], title)
    hazard = Outcome("HR", translated("relative hazard"), lambda table: np.exp(log_hazard(table)))
    return ModelAdapter([*names, *strata], log_hazard, outcomes or [hazard], title if outcomes else None, strata=strata)


def _predictor_columns(model: Any, data: ModelData, others: list[str]) -> list[str]:
    """Return the columns that the model's terms name, without the `others`.

    Raises a ChartError if the data lack one, or if the shape of the survival curve depends on any.
    """
    main = getattr(model, "_primary_parameter_name", None) or "beta_"
    labels = [term if isinstance(term, tuple) else (main, term) for term in model.params_.index]
    terms = [str(term) for parameter, term in labels if parameter == main and term != "Intercept"]
    shaping = " ".join(str(term) for parameter, term in labels if parameter != main and term != "Intercept")
    if type(model).__name__ != _COX and shaping:
        raise ChartError(
            "model: its shape has predictors too, which makes two sums, and a points chart has one; "
            "fit it without ancillary"
        )
    names = [name for name in columns_mentioned(data.columns, " ".join(terms)) if name not in others]
    data.require([*names, *(term for term in terms if term.isidentifier())])
    return names


def _strata(model: Any, data: ModelData, columns: list[str]) -> list[Stratum]:
    """Return the strata that the data hold, in order; a single one with no levels if there are no such `columns`."""
    is_cox = type(model).__name__ == _COX
    # A model of failure times has a formula for all times. A Cox model knows only those that it has seen.
    longest = float(np.max(model.durations)) if is_cox else np.inf
    if not columns:
        return [Stratum({}, longest)]
    duration = [str(model.duration_col)] if str(model.duration_col) in data.columns else []
    rows = data.complete_rows([*columns, *duration])
    times = rows[duration[0]] if duration else np.full(len(rows[columns[0]]), longest)
    latest: dict[tuple[Any, ...], float] = {}
    for time, *levels in zip(times.tolist(), *(rows[column].tolist() for column in columns), strict=True):
        latest[tuple(levels)] = max(time, latest.get(tuple(levels), 0))
    orders = [data.levels_in_order(column, rows[column]) for column in columns]
    ordered = sorted(
        latest, key=lambda levels: [order.index(level) for order, level in zip(orders, levels, strict=True)]
    )
    return [Stratum(dict(zip(columns, levels, strict=True)), latest[levels]) for levels in ordered]
