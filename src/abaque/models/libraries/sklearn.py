"""The linear and logistic models of scikit-learn."""

from typing import Any

import numpy as np

from abaque.errors import ChartError
from abaque.models.adapter import ModelAdapter, Outcome, several_classes_error
from abaque.models.data import ModelData
from abaque.models.wording import level_name, translated


def adapt_sklearn(model: Any, data: ModelData) -> ModelAdapter:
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
        raise several_classes_error(len(classes))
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

    if not classes:
        outcome = Outcome("y", translated("prediction"), lambda table: model.predict(as_fitted(table)))
        return ModelAdapter(names, linear, [outcome])
    event = classes[1] if isinstance(classes[1], str) else translated("class", level_name(classes[1]))
    words = translated("probability of", event)
    outcome = Outcome("p", words, lambda table: model.predict_proba(as_fitted(table))[:, 1], is_share=True)
    return ModelAdapter(names, linear, [outcome])
