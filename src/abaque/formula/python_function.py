"""A Python function in place of a formula."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from abaque.errors import ChartError
from abaque.formula.expression import Array, Function

_FEW_CASES = 8  # up to so many are computed one by one, as a call with arrays and its checks would save little
_SPOT_CHECKS = 3  # cases of a call with arrays that are computed singly too: the first, the middle and the last


def required_parameters(function: Callable[..., Any]) -> list[str]:
    """Return the names of the function's parameters that have no default, which become the chart's variables."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        raise ChartError("the function's parameters have no names; wrap it, as in lambda x, y: f(x, y)") from None
    wanted = [
        p
        for p in signature.parameters.values()
        if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    if not wanted or any(p.kind is p.KEYWORD_ONLY for p in wanted):
        raise ChartError(
            "the function needs positional parameters without defaults; wrap it, as in lambda x, y: f(x, y)"
        )
    return [parameter.name for parameter in wanted]


def python_function(name: str, function: Callable[..., Any]) -> Function:
    """Return a Python function wrapped so that a formula can call it.

    It is called with arrays if it takes them, else case by case. A ValueError or an ArithmeticError gives NaN.
    """
    last_result: dict[tuple[bytes, ...], Array] = {}

    def evaluate_case(*arguments: float) -> float:
        try:
            value = function(*arguments) if all(map(math.isfinite, arguments)) else math.nan
            return math.nan if value is None or isinstance(value, complex) else float(value)
        except (ValueError, ArithmeticError):
            return math.nan

    def evaluate_columns(columns: list[Array]) -> Array:
        with suppress(Exception):  # a real fault shows again below
            if len(columns[0]) > _FEW_CASES:
                whole = np.asarray(function(*(column.copy() for column in columns)), float)
                # A function written for one case may also accept arrays, and mix their entries up.
                if whole.shape == columns[0].shape:
                    spots = np.linspace(0, len(whole) - 1, _SPOT_CHECKS).astype(int)
                    singly = [evaluate_case(*(float(column[spot]) for column in columns)) for spot in spots]
                    if np.allclose(whole[spots], singly, rtol=1e-9, atol=0, equal_nan=True):
                        return whole
        return np.array(
            [evaluate_case(*case) for case in zip(*(column.tolist() for column in columns), strict=True)], float
        )

    def apply(*arguments: Array) -> Array:
        # Each line of a family asks for the same lattice.
        columns = np.broadcast_arrays(*arguments)
        key = tuple(column.tobytes() for column in columns)
        if key not in last_result:
            last_result.clear()
            last_result[key] = evaluate_columns([column.ravel() for column in columns])
        return last_result[key].reshape(columns[0].shape)

    return Function(name, apply, len(required_parameters(function)))
