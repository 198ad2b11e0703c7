"""From CHART and NAME=VALUE arguments to a Chart."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from abaque.api.chart import Chart
from abaque.api.loading import ChartSource, as_chart, load_table, load_typed_formula, load_with_overrides
from abaque.errors import ChartError, error_prefix, quoted
from abaque.formula.tokens import NAME
from abaque.spec.edit import with_words
from abaque.spec.one_line import is_one_line
from abaque.spec.values import key_by_name
from abaque.tables.table_file import TableFile
from abaque.units.dimensions.interpretation import UnitOverrides
from abaque.units.quantity import starts_with_number

_NAME = rf"{NAME}(?:[ .()/-]+\w+)*\)?"  # also a column's, such as ph.ecog


def parse_assignments(texts: Iterable[str]) -> dict[str, str]:
    """Return {name: value as text} from NAME=VALUE texts: ["Q=6l/s,J=7"] gives {"Q": "6l/s", "J": "7"}."""
    found: dict[str, str] = {}
    for text in texts:
        for part in re.split(rf"[,;]\s*(?={_NAME}\s*=)", text):
            match = re.fullmatch(rf"\s*({_NAME})\s*=\s*(\S.*?)\s*", part)
            if not match:
                raise ChartError(f"{quoted(part)} is not NAME=VALUE; write it without spaces, as in Q=35l/s")
            if ends := re.fullmatch(r"([0-9.,]+)\s*(?:[-–…]|:(?![0-5][0-9](?![0-9]))|to)\s*([0-9].*)", match[2]):
                raise ChartError(f"{quoted(part)}: a range has two dots; write {match[1]}={ends[1]}..{ends[2]}")
            if match[1] in found:
                raise ChartError(f"{match[1]} is given twice; give it once")
            found[match[1]] = match[2]
    return found


def overrides_from_flags(takes: Sequence[str]) -> UnitOverrides:
    """Return in which units --takes asks the equations to take their values: all in "SI" or as "typed", and by name."""
    words: dict[str, Literal["SI", "typed"]] = {"si": "SI", "typed": "typed"}
    every = {words[text.lower()] for text in takes if text.lower() in words}
    if len(every) > 1:
        raise ChartError("--takes: SI and typed exclude each other; give one, and name the exceptions as NAME=UNIT")
    for text in takes:
        if "=" not in text and text.lower() not in words:
            raise ChartError(f"--takes: {quoted(text)} is not SI, typed or NAME=UNIT; write it as in --takes D=mm")
    with error_prefix("--takes"):
        return UnitOverrides(next(iter(every), None), parse_assignments(text for text in takes if "=" in text))


def named_charts(charts: Sequence[ChartSource], names: Sequence[str]) -> list[Chart]:
    """Return the charts with the words of --name, each NAME=TEXT given to every chart that has that name."""
    opened = [as_chart(chart) for chart in charts]
    words: list[dict[str, str]] = [{} for _ in opened]
    with error_prefix("--name"):
        for argument in names:
            typed, _, text = (part.strip() for part in argument.partition("="))
            if not typed or not text:
                raise ChartError(f'{quoted(argument)} is not NAME=TEXT; write it as in --name "Q=rate of flow"')
            refusals = []
            for chart, named in zip(opened, words, strict=True):
                try:
                    (name,) = key_by_name(chart._spec, {typed: text})
                except ChartError as refusal:
                    refusals.append(refusal)
                    continue
                if name in named:
                    raise ChartError(f"{typed} is given twice; give it once")
                named[name] = text
            if refusals and len(refusals) == len(opened):
                raise refusals[0]
        return [
            replace(chart, _spec=with_words(chart._spec, named)) for chart, named in zip(opened, words, strict=True)
        ]


def open_chart(
    chart: str | TableFile,
    arguments: Sequence[str],
    settings: Sequence[str],
    ranges: Sequence[str],
    solving: bool,
    takes: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
    names: Sequence[str] = (),
) -> tuple[Chart, dict[str, str]]:
    """Return the chart with its ranges and constants applied, and the texts of its single values by name.

    When `solving`, those values are the knowns; otherwise they are set as constants. `settings`, `ranges`, `takes`
    and `names` are the values of --set, --range, --takes and --name. In a typed formula, `units` serve the names that
    have none.
    """
    given, values, bounds = parse_assignments(arguments), parse_assignments(settings), parse_assignments(ranges)
    # A known may have a range too, but a constant may not.
    ranged_twice = {name for name in given.keys() & bounds.keys() if ".." in given[name] or not solving}
    set_and_given = values.keys() & (given.keys() | bounds.keys())
    if repeated := ranged_twice | set_and_given:
        raise ChartError(f"{min(repeated)} is given twice; give it once")
    bounds |= {name: text for name, text in given.items() if ".." in text}
    plain = {name: text for name, text in given.items() if ".." not in text}
    known = {name: text for name, text in plain.items() if starts_with_number(text)}
    if isinstance(chart, TableFile):
        opened, rest = load_table(
            chart, chart.result, chart.columns, plain | values | bounds, overrides_from_flags(takes)
        )
        plain = {name: text for name, text in plain.items() if opened._spec.resolve_name(name) in rest}
    elif is_one_line(chart):
        constants = values if solving else values | known
        opened = load_typed_formula(chart, plain | values | bounds, constants, overrides_from_flags(takes), units)
        return named_charts([opened], names)[0], known
    elif re.search(r"[*^+]|\w\(", chart) and not os.path.lexists(chart) and not chart.lower().endswith(".toml"):
        raise ChartError(f"{quoted(chart)} is neither a file nor an equation; name its result, as in y = {chart[:70]}")
    else:
        opened = load_with_overrides(chart, overrides_from_flags(takes))
    (opened,) = named_charts([opened], names)
    with error_prefix("--range" if ranges else ""):
        opened = opened.range(**bounds)
    with error_prefix("--set" if settings else ""):
        return opened.set(**(values if solving else values | plain)), plain


def open_case(
    chart: str,
    arguments: Sequence[str],
    settings: Sequence[str],
    ranges: Sequence[str],
    takes: Sequence[str],
    names: Sequence[str],
) -> Chart:
    """Return the chart with the case in `arguments` marked on it. Those of its values that name constants are set."""
    opened, known = open_chart(chart, arguments, settings, ranges, solving=True, takes=takes, names=names)
    opened, rest = opened._with_constants(known)
    return opened.mark(**rest)
