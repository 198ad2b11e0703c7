"""Turn a formula into a chart to calculate with on paper."""

from importlib import import_module
from typing import TYPE_CHECKING

from abaque.errors import ChartError, ChartWarning

if TYPE_CHECKING:
    from abaque.api.atlas import atlas
    from abaque.api.chart import Chart
    from abaque.api.loading import from_table, load
    from abaque.models.chart_file import from_model
    from abaque.studies.batch import solve_csv
    from abaque.studies.compare import compare
    from abaque.studies.fit import fit
    from abaque.studies.profile import profile

__all__ = [
    "Chart",
    "ChartError",
    "ChartWarning",
    "atlas",
    "compare",
    "fit",
    "from_model",
    "from_table",
    "load",
    "profile",
    "solve_csv",
]

# Loaded on first use, so that `abaque --help` does not wait for numpy.
_HOMES = {
    "Chart": "api.chart",
    "atlas": "api.atlas",
    "load": "api.loading",
    "from_table": "api.loading",
    "from_model": "models.chart_file",
    "compare": "studies.compare",
    "fit": "studies.fit",
    "profile": "studies.profile",
    "solve_csv": "studies.batch",
}


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(import_module(f"abaque.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'abaque' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
