"""The data of a model, and new rows in the same form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.errors import ChartError, join_names, quoted

Columns: TypeAlias = Mapping[str, NDArray[Any]]
_FEWEST_ROWS = 5


@dataclass(frozen=True)
class ModelData:
    """The table that a model was fitted to, as plain arrays by name."""

    columns: Columns
    frame: Any  # the pandas DataFrame that they came from, if any

    @classmethod
    def from_table(cls, data: Any) -> "ModelData":
        """Return the table as numpy columns by name, with the DataFrame it came from, if any.

        `data` is a DataFrame, a dict of columns, or a 2-D array, whose columns are named x0, x1 and so on.
        """
        if hasattr(data, "to_pandas") or isinstance(data, Mapping):
            data = data.to_pandas() if hasattr(data, "to_pandas") else _as_frame(data)
        if hasattr(data, "iloc") and hasattr(data, "columns"):
            if len(set(map(str, data.columns))) < len(data.columns):
                raise ChartError("data: two columns have the same name; rename one")
            return cls({str(name): _to_array(data[name]) for name in data.columns}, data)
        if getattr(data, "ndim", 0) != 2:
            raise ChartError(f"data: expected the table that the model was fitted to, not a {type(data).__name__}")
        return cls({f"x{number}": column for number, column in enumerate(np.asarray(data).T)}, None)

    def require(self, names: Sequence[str]) -> None:
        """Raise a ChartError unless the table has all these columns."""
        if lacking := [name for name in dict.fromkeys(names) if name not in self.columns]:
            raise ChartError(
                f"data: the model needs {join_names(map(quoted, lacking))}; give the table that it was fitted to"
            )

    def complete_rows(self, needed: Sequence[str], names: Sequence[str] | None = None) -> Columns:
        """Return the columns `names`, by default the `needed` ones, cut to the rows in which no needed one is missing.

        A gap in any other column is filled with one of its values. Raises a ChartError if too few rows are left.
        """
        names = needed if names is None else names
        self.require(names)
        known = {name: np.array([v is not None and v == v for v in self.columns[name]], bool) for name in names}
        kept = np.all([known[name] for name in needed], axis=0) if needed else np.ones(self.count, bool)
        if not names or kept.sum() < _FEWEST_ROWS:
            raise ChartError("data: too few rows hold the model's predictors; give the table that it was fitted to")
        columns = {name: self.columns[name] for name in names}
        return {name: np.where(known[name], of, of[[known[name].argmax()]])[kept] for name, of in columns.items()}

    @property
    def count(self) -> int:
        """The number of rows."""
        return len(next(iter(self.columns.values()), ()))

    def levels_in_order(self, name: str, column: NDArray[Any]) -> list[Any]:
        """Return the distinct values of a column: in the order of its categories if it has any, and else sorted."""
        present = set(column.tolist())
        ordered = [level for level in self.categories(name) if level in present]
        return ordered or sorted(present, key=lambda level: (isinstance(level, str), level))

    def categories(self, name: str) -> list[Any]:
        """Return the categories of a pandas categorical column, in their order; [] for any other column."""
        return list(getattr(self._dtype(name), "categories", ()))

    def to_model_input(self, columns: Columns) -> Any:
        """Return new rows in the form that the model expects: a DataFrame with the data's types, or an array."""
        if self.frame is None:
            return np.column_stack(list(columns.values()))
        labels = {str(label): label for label in self.frame.columns}
        frame = type(self.frame)({labels[name]: values for name, values in columns.items()})
        for name, values in columns.items():
            # Whole numbers stay so, as a formula may have taken them for levels.
            if (
                values.dtype.kind != "f"
                or self.categories(name)
                or (np.isfinite(values).all() and not (values % 1).any())
            ):
                frame[labels[name]] = frame[labels[name]].astype(self._dtype(name))
        return frame

    def _dtype(self, name: str) -> Any:
        """Return the pandas type of a column, or None if the data are a bare array."""
        if self.frame is None:
            return None
        return next(dtype for label, dtype in self.frame.dtypes.items() if str(label) == name)


def _as_frame(columns: Mapping[str, Any]) -> Any:
    """Return a dict of columns as a pandas DataFrame, or raise a ChartError."""
    try:
        return import_module("pandas").DataFrame(columns)
    except (ImportError, ValueError) as error:
        raise ChartError(f"data: it cannot be made a table ({error}); give a DataFrame or an array") from None


def _to_array(series: Any) -> NDArray[Any]:
    """Return a pandas column as an array of floats with NaN, or of objects with None, for what is missing."""
    if series.dtype.kind in "iuf":
        return np.asarray(series.to_numpy(dtype=float, na_value=np.nan))
    return np.asarray(series.astype(object).where(series.notna(), None).to_numpy(), object)
