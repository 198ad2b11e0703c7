"""Which library a model comes from."""

from typing import Any

from abaque.errors import ChartError
from abaque.models.adapter import ModelAdapter
from abaque.models.data import ModelData
from abaque.models.libraries.lifelines import adapt_lifelines
from abaque.models.libraries.sklearn import adapt_sklearn
from abaque.models.libraries.statsmodels import adapt_statsmodels, is_cox_model
from abaque.models.survival import Horizons
from abaque.models.wording import Wording


def adapt_model(model: Any, data: ModelData, horizons: Horizons, wording: Wording) -> ModelAdapter:
    """Return a uniform wrapper for a fitted model: its input columns, and functions that give its predictions.

    Raises a ChartError unless it is a suitable model of statsmodels, scikit-learn or lifelines.
    """
    libraries = {base.__module__.partition(".")[0] for base in type(model).__mro__}
    if "lifelines" in libraries:
        return adapt_lifelines(model, data, horizons, wording)
    if libraries.isdisjoint({"statsmodels", "sklearn"}):
        raise ChartError(
            f"model: expected a fitted one of statsmodels, scikit-learn or lifelines, not a {type(model).__name__}"
        )
    if (horizons.times or horizons.risk) and not is_cox_model(model):
        key = "times" if horizons.times else "risk"
        raise ChartError(f"{key}: only a Cox model or one of failure times takes that; leave it out")
    if "statsmodels" in libraries:
        return adapt_statsmodels(model, data, horizons, wording)
    return adapt_sklearn(model, data)
