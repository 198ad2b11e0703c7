"""A fitted model of any library, reduced to what we ask of it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from abaque.errors import ChartError
from abaque.models.links import USUAL_LINKS, Link
from abaque.models.wording import Words

MOST_RESULTS = 12  # scales under the total; a page holds no more beside the predictors


@dataclass(frozen=True)
class Outcome:
    """One result that a model predicts, such as a probability or the survival at one time."""

    symbol: str
    name: Words
    predict: Callable[[Any], Any]
    links: Sequence[Link] = USUAL_LINKS  # by which it may follow from the linear predictor
    is_share: bool = False  # it lies between 0 and 1


@dataclass(frozen=True)
class ModelAdapter:
    """The functions that we ask a fitted model for predictions."""

    columns: Sequence[str]  # that it may use
    linear: Callable[[Any], Any]  # from a table of rows to their linear predictor
    outcomes: Sequence[Outcome]
    title: Words | None = None  # if it is not the name of the only outcome
    remarks: Sequence[str] = ()  # warnings on what the chart leaves out
    strata: Sequence[str] = ()  # columns that pick a result, and have no points


def symbol_of(*parts: str) -> str:
    """Return a name for a formula, such as "S_12_5", from the parts "S" and "12.5"."""
    return re.sub(r"[^A-Za-z0-9]+", "_", "_".join(parts)).rstrip("_")


def columns_mentioned(names: Iterable[str], text: str) -> list[str]:
    """Return those names that stand in a model's formula as whole words: `age` in "age.clip(30)", not in "page"."""
    names, found = list(names), set()
    for name in sorted(names, key=len, reverse=True):  # so that ph.ecog is not taken for ph
        text, count = re.subn(rf"(?<![\w.]){re.escape(name)}(?!\w)", " ", text)
        if count:
            found.add(name)
    return [name for name in names if name in found]


def several_classes_error(count: int) -> ChartError:
    """Return the error for a model with more than two classes that have no order."""
    return ChartError(
        f"model: it has several classes ({count}), and a points chart has one sum; fit one class against the rest"
    )
