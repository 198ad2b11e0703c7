"""Python functions among the equations of a dict."""

from collections.abc import Mapping
from typing import Any

from abaque.errors import ChartError, error_prefix
from abaque.formula.expression import FUNCTIONS, Function
from abaque.formula.python_function import python_function, required_parameters


def with_functions_named(data: Mapping[str, Any]) -> tuple[Mapping[str, Any], dict[str, Function]]:
    """Return (the chart's keys with its Python functions turned into text, those functions by name).

    Each function, alone or as {result: function}, becomes the equation `result = f(its, parameters)`.
    """
    entries = data.get("equations")
    entries = [entries] if callable(entries) or isinstance(entries, Mapping) else entries
    if not isinstance(entries, list | tuple):
        return data, {}
    equations: list[Any] = []
    functions: dict[str, Function] = {}
    for number, entry in enumerate(entries, 1):
        pairs = {getattr(entry, "__name__", ""): entry} if callable(entry) else entry
        if not isinstance(pairs, Mapping) or not all(map(callable, pairs.values())):
            equations.append(entry)
            continue
        for result, function in pairs.items():
            with error_prefix(f"equations[{number}]"):
                if not str(result).isidentifier():
                    raise ChartError('the function has no name for its result; write {"z": function}')
                name = getattr(function, "__name__", "")
                if not name.isidentifier() or name in (result, *functions, *FUNCTIONS):
                    name = f"f{len(functions) + 1}" if functions else "f"
                functions[name] = python_function(name, function)
                equations.append(f"{result} = {name}({', '.join(required_parameters(function))})")
    return {**data, "equations": equations}, functions
