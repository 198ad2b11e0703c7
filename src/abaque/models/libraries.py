"""What each library's models are asked: their linear predictor, and their own predictions."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from abaque.errors import ChartError, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import plain_number
from abaque.models.data import ModelData

_MOST_TIMES = 6
# How a prediction may follow from the linear predictor. The one that agrees with the model is its link.
LINKS = (
    "{}",
    "1 / (1 + exp(-{}))",
    "exp({})",
    "normcdf({})",
    "1 - exp(-exp({}))",
    "exp(-exp(-{}))",
    "1 / {}",
    "1 / sqrt({})",
    "{}^2",
    "0.5 + atan({}) / pi",
)
_BASELINE_ROWS = 50  # among which a typical row is sought to give the baseline; each costs a whole survival curve


@dataclass(frozen=True)
class Outcome:
    """One result that a model predicts, such as a probability or the survival at one time."""

    symbol: str
    name: dict[str, str]  # in words, by language
    predict: Callable[[Any], Any]
    links: Sequence[str] = LINKS  # the formulas by which it may follow from the linear predictor


@dataclass(frozen=True)
class ModelAdapter:
    """A fitted model of any library, reduced to the functions that we ask it for predictions."""

    columns: Sequence[str]  # that it may use
    linear: Callable[[Any], Any]  # from a table of rows to their linear predictor
    outcomes: Sequence[Outcome]
    remarks: Sequence[str] = ()  # warnings on what the chart leaves out

    @property
    def title(self) -> dict[str, str]:
        """The title for the model's chart, by language code, such as {"en": "Probability of death"}."""
        if self.outcomes[0].symbol.startswith("S_"):
            return {
                "en": "Survival by a Cox model",
                "fr": "Survie selon un modèle de Cox",
                "de": "Überleben nach einem Cox-Modell",
            }
        return {language: text[0].upper() + text[1:] for language, text in self.outcomes[0].name.items()}


def adapt_model(model: Any, data: ModelData, times: Sequence[float] | None) -> ModelAdapter:
    """Return a uniform wrapper for a trained model: its input columns, and functions that give its predictions.

    Raises a ChartError unless it is a suitable model of statsmodels, scikit-learn or lifelines.
    """
    libraries = {base.__module__.partition(".")[0] for base in type(model).__mro__}
    if "lifelines" in libraries:
        return _adapt_lifelines(model, data, _check_times(times))
    if times is not None:
        raise ChartError("times: only a Cox model of lifelines has times; leave them out")
    if "statsmodels" in libraries:
        return _adapt_statsmodels(model, data)
    if "sklearn" in libraries:
        return _adapt_sklearn(model, data)
    raise ChartError(
        f"model: expected a fitted one of statsmodels, scikit-learn or lifelines, not a {type(model).__name__}"
    )


def _check_times(times: Any) -> list[float]:
    """Return the times as a list of distinct floats, [] for None.

    Raises a ChartError unless they are up to six, all above 0.
    """
    values = [] if times is None else list(np.ravel(np.asarray(times, object)))
    if len(values) > _MOST_TIMES or not all(isinstance(time, Real) and 0 < float(time) < math.inf for time in values):
        raise ChartError(f"times: expected up to {_MOST_TIMES} numbers above 0, not {quoted(times)}")
    return list(dict.fromkeys(map(float, values)))


def _columns_mentioned(data: ModelData, text: str) -> list[str]:
    """Return the names of the data's columns that stand in the text as whole words."""
    return [name for name in data.columns if re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", text)]


def _probability_words(event: str) -> dict[str, str]:
    """Return the words "probability of" the event, by language."""
    return {"en": f"probability of {event}", "fr": f"probabilité de {event}", "de": f"Wahrscheinlichkeit von {event}"}


def _class_name(label: Any) -> str:
    """Return a class's label as words: a text as it is, and a number as "y = 1"."""
    return label if isinstance(label, str) else f"y = {label}"


def _several_classes_error(count: int) -> ChartError:
    """Return the error for a model with more than two classes."""
    return ChartError(
        f"model: it has several classes ({count}), and a points chart has one sum; fit one class against the rest"
    )


def _adapt_statsmodels(fitted: Any, data: ModelData) -> ModelAdapter:
    """Return a wrapper for a statsmodels result: its input columns, and functions for linear predictor and prediction.

    Raises a ChartError if the model is untrained, has several classes, or is a Cox model.
    """
    model = getattr(fitted, "model", None)
    if model is None or not hasattr(fitted, "params"):
        raise ChartError("model: it is not fitted yet; pass what its fit() returns")
    kind = type(model).__name__
    if np.ndim(fitted.params) > 1 or kind == "OrderedModel":
        raise _several_classes_error(len(np.unique(model.endog)))
    if kind == "PHReg":
        raise ChartError("model: a Cox model of statsmodels is not read; fit it with lifelines")
    formula = getattr(model, "formula", None)
    names = (
        _columns_mentioned(data, str(formula).partition("~")[2]) if formula else list(_predictor_columns(model, data))
    )

    def predict(table: Any, **how: Any) -> Any:
        if formula:
            return fitted.predict(table, **how)
        given = iter(np.asarray(table, float).T)
        columns = [np.ones(len(table)) if _is_constant(model, k) else next(given) for k in range(len(model.exog_names))]
        return fitted.predict(np.column_stack(columns), **how)

    has_link = any(base.__name__ in ("GLM", "DiscreteModel") for base in type(model).__mro__)
    outcome = model.endog_names if isinstance(model.endog_names, str) else model.endog_names[0]
    is_share = kind in ("Logit", "Probit") or type(getattr(model, "family", None)).__name__ == "Binomial"
    offsets = [key for key in ("offset", "exposure") if getattr(model, key, None) is not None]
    return ModelAdapter(
        names,
        lambda table: predict(table, which="linear") if has_link else predict(table),
        [
            Outcome("p", _probability_words(outcome), predict)
            if is_share
            else Outcome(outcome, {"en": outcome}, predict)
        ],
        [f"the model has an {key}; the chart is for an {key} of {1 if key == 'exposure' else 0}" for key in offsets],
    )


def _is_constant(model: Any, column: int) -> bool:
    """Return whether this column of a statsmodels model's inputs (`exog`) is all ones, and so is the intercept."""
    return bool((model.exog[:, column] == 1).all())


def _predictor_columns(model: Any, data: ModelData) -> Iterator[str]:
    """Yield the names of the data's columns that are the inputs of a statsmodels model without a formula.

    They are matched by name, or by position if the model was trained on an array.
    """
    names = [str(name) for k, name in enumerate(model.exog_names) if not _is_constant(model, k)]
    varied = [name for name, values in data.columns.items() if (values != values[0]).any()]
    from_array = all(re.fullmatch(r"x[0-9]+", name) for name in names) and isinstance(model.data.orig_exog, np.ndarray)
    yield from varied if from_array and len(varied) == len(names) else names


def _adapt_sklearn(model: Any, data: ModelData) -> ModelAdapter:
    """Return a wrapper for a scikit-learn model: its input columns, and functions for linear predictor and prediction.

    The model must be linear or logistic, and may stand at the end of a pipeline or a parameter search.
    """
    model = getattr(model, "best_estimator_", model)
    last, steps = model, []
    while hasattr(last, "steps"):
        steps += [step for _, step in last.steps[:-1] if step not in (None, "passthrough")]
        last = last.steps[-1][1]
    last = getattr(last, "best_estimator_", last)
    if not hasattr(last, "n_features_in_"):
        raise ChartError("model: it is not fitted yet; call its fit() first")
    classes = list(getattr(last, "classes_", ()))
    if len(classes) > 2:
        raise _several_classes_error(len(classes))
    if not hasattr(last, "coef_"):
        raise ChartError(
            f"model: a {type(last).__name__} is no sum of one term for each predictor; fit a linear or a logistic model"
        )
    if np.size(last.coef_) != last.n_features_in_:
        raise ChartError("model: it has several outputs, and a points chart has one sum; fit one at a time")
    if len(classes) and not hasattr(model, "predict_proba"):
        raise ChartError(f"model: a {type(last).__name__} gives no probability; fit a logistic model")
    names = [str(name) for name in getattr(model, "feature_names_in_", data.columns)]
    if len(names) != getattr(model, "n_features_in_", len(names)):
        raise ChartError(
            f"data: it has {len(names)} columns, and the model takes {model.n_features_in_}; give just those"
        )

    def as_fitted(table: Any) -> Any:
        return table if hasattr(model, "feature_names_in_") else np.asarray(table)

    def linear(table: Any) -> Any:
        table = as_fitted(table)
        for step in steps:
            table = step.transform(table)
        return table @ np.ravel(last.coef_) + np.ravel(last.intercept_)[0]

    if len(classes):
        return ModelAdapter(
            names,
            linear,
            [
                Outcome(
                    "p", _probability_words(_class_name(classes[1])), lambda t: model.predict_proba(as_fitted(t))[:, 1]
                )
            ],
        )
    words = {"en": "prediction", "fr": "prédiction", "de": "Vorhersage"}
    return ModelAdapter(names, linear, [Outcome("y", words, lambda table: model.predict(as_fitted(table)))])


def _adapt_lifelines(model: Any, data: ModelData, times: Sequence[float]) -> ModelAdapter:
    """Return a wrapper for a lifelines Cox model: its input columns, and functions for linear predictor and outcomes.

    The outcomes are the survival at each of the `times`, or the relative hazard if there are none.
    """
    if type(model).__name__ != "CoxPHFitter":
        raise ChartError(f"model: of lifelines only CoxPHFitter is read, not {type(model).__name__}; fit that")
    if not hasattr(model, "params_"):
        raise ChartError("model: it is not fitted yet; call its fit() first")
    if model.strata:
        raise ChartError("model: each stratum has its own baseline, and a chart has one; fit it without strata")
    terms = [str(term[-1] if isinstance(term, tuple) else term) for term in model.params_.index]
    names = [
        name for name in _columns_mentioned(data, " ".join(terms)) if name not in (model.duration_col, model.event_col)
    ]
    missing = [
        term
        for term in terms
        if not model.formula and term not in data.columns and "Intercept" not in term and "phi" not in term
    ]
    if times and max(times) > (last := float(np.max(model.durations))):
        latest, longest = plain_number(max(times)), plain_number(last)
        raise ChartError(f"times: {latest} lies past the longest follow-up, {longest}; give times in its unit")

    def linear(table: Any) -> Array:
        return np.asarray(np.log(model.predict_partial_hazard(table)), float)

    def survival(time: float) -> Outcome:
        def predict(table: Any) -> Array:
            return np.asarray(model.predict_survival_function(table, times=[time]).iloc[0], float)

        # The baseline is asked of the model, so it suits the model's centring whatever that is.
        some = data.to_model_input(
            {name: values[:_BASELINE_ROWS] for name, values in data.complete_rows(names).items()}
        )
        typical = np.argmin(np.abs(linear(some)))
        hazard = -math.log(predict(some)[typical]) / math.exp(linear(some)[typical])
        if not hazard > 0:
            raise ChartError(
                f"times: no event comes before {plain_number(time)}, so survival is 1 for all; give a later time"
            )
        words = {
            "en": f"survival at {plain_number(time)}",
            "fr": f"survie à {plain_number(time)}",
            "de": f"Überleben bis {plain_number(time)}",
        }
        return Outcome(f"S_{plain_number(time).replace('.', '_')}", words, predict, [f"exp(-{hazard:.6g} * exp({{}}))"])

    words = {"en": "relative hazard", "fr": "risque relatif", "de": "relatives Risiko"}
    data.complete_rows([*names, *missing])
    return ModelAdapter(names, linear, [*map(survival, times)] or [Outcome("HR", words, model.predict_partial_hazard)])
