"""Scales that stand beside a variable's main scale: other units, tied variables, and shifts for a constant."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.edit import with_values_and_ranges
from abaque.spec.ranges import sample_solutions
from abaque.spec.schema import NamedValue

_SHIFT_CASES = 60  # on which a shift is tried; one that does not hold fails on nearly every case


@dataclass(frozen=True)
class Shift:
    """What a shifted scale is for: another value of a constant, and the variables for which it is true."""

    constant: str
    named: NamedValue
    holds: tuple[str, ...]  # the variables that read true with it
    fails: tuple[str, ...]  # the variables that do not


@dataclass(frozen=True)
class SideScale:
    """A scale that stands beside that of its host: another unit, a tied variable, or a shifted copy."""

    variable: str
    unit: str
    low: float  # in `unit`, as is `high`
    high: float
    host: str  # the variable beside whose scale it stands
    to_host: Warp  # from its values to the host's
    shift: Shift | None = None
    main: bool = False  # it is the main scale of a tied variable, which has no other


@lru_cache(4)  # the layout of one sheet asks dozens of times
def hosts_of_tied(spec: ChartSpec) -> Mapping[str, str]:
    """Return a dict from each variable that only rises or only falls with one other to the name of that other.

    D = 4 R may give {"D": "R"}: the scale of D can then stand beside that of R. A chart with one input gives {}.
    """
    relation, chart = spec.relation, spec.file.chart
    tied: dict[str, str] = {}
    if relation.degrees_of_freedom < 2:
        return tied
    ranked = sorted(
        spec.drawn_names,
        key=lambda name: (name not in (chart.x, chart.y, *chart.order), name not in spec.names_with_given_range),
    )
    for index, name in enumerate(ranked):
        for host in ranked[:index]:
            follows = host not in tied and name in relation.determined_names([host]) and name not in (chart.x, chart.y)
            if follows and is_monotonic(_solving_function(relation, host, name), relation.ranges[host]):
                tied[name] = host
                break
    return tied


def side_scales(spec: ChartSpec) -> tuple[SideScale, ...]:
    """Return the extra scales that stand beside the variables' own, each with its unit, range and conversion.

    First come further units, and variables that follow from just one other, as in D = 4 R. Then come copies of a scale
    that are shifted to suit another value of a constant.
    """
    relation, tied = spec.relation, hosts_of_tied(spec)
    scales = []
    for name in spec.drawn_names:
        host, show = tied.get(name, name), spec.variables[name].show
        ends = np.array(relation.ranges[host])
        to_host: Warp = np.positive
        if name in tied:
            ends, to_host = (
                np.sort(_solving_function(relation, host, name)(ends)),
                _solving_function(relation, name, host),
            )
            scales.append(SideScale(name, show, float(ends[0]), float(ends[1]), host, to_host, main=True))
        for unit in spec.variables[name].also:
            conversion = spec.conversion(name, unit, show)
            low, high = map(float, conversion.inverse(ends))
            scales.append(SideScale(name, unit, low, high, host, _compose(conversion, to_host)))
    return (*scales, *_shifted_scales(spec, [name for name in spec.drawn_names if name not in tied]))


def _solving_function(relation: Relation, given: str, wanted: str) -> Warp:
    """Return the function that gives the values of `wanted` from those of `given`."""
    return lambda values: relation.solve_one({given: values})[wanted]


def _compose(first: Warp, second: Warp) -> Warp:
    """Return the function that applies `first` and then `second`."""
    return lambda values: second(first(values))


def _shifted_scales(spec: ChartSpec, drawn: Sequence[str]) -> Iterator[SideScale]:
    """Yield the copies of variables' scales that let the chart be read with other values of its constants.

    There is one for each named value, other than the one drawn, of each constant that has the key `shifts`.
    """
    for name, constant in spec.file.constants.items():
        for named in constant.named if constant.shifts else ():
            if not np.isclose(named.value, constant.value, rtol=1e-9, atol=0):
                yield _shifted_scale(spec, drawn, name, named)


def _shifted_scale(spec: ChartSpec, drawn: Sequence[str], constant: str, named: NamedValue) -> SideScale:
    """Return a shifted copy of one variable's scale, by which the chart reads true for another value of a constant.

    The constant's key `shifts` names the variable. The copy records which other variables then read true, and which do
    not. Raises a ChartError if no one shift serves all over the chart.
    """
    host = spec.file.constants[constant].shifts
    drawn_with, other = spec.relation, with_values_and_ranges(spec, {constant: named.value}, {}).relation
    partners = [name for name in drawn if name != host]
    for start in range(len(partners)):
        kept = drawn_with.independent_names(partners[start:] + partners[:start])
        if host not in drawn or host not in drawn_with.determined_names(kept):
            continue
        cases = sample_solutions(drawn_with, [host, *kept[1:]], _SHIFT_CASES).values
        anchor = {name: float(np.median(cases[name])) for name in kept[1:]}
        to_host = _equivalent_host_value(other, drawn_with, host, kept[0], anchor)
        from_host = _equivalent_host_value(drawn_with, other, host, kept[0], anchor)
        truth = other.solve_one({host: from_host(cases[host])} | {name: cases[name] for name in kept[1:]})
        holds = tuple(name for name in partners if np.allclose(truth[name], cases[name], rtol=1e-6, atol=0))
        if kept[0] in holds:
            low, high = sorted(from_host(np.array(drawn_with.ranges[host])))
            shift = Shift(constant, named, holds, tuple(name for name in partners if name not in holds))
            return SideScale(host, spec.variables[host].show, float(low), float(high), host, to_host, shift)
    raise ChartError(
        f"constants.{constant}.shifts: no scale of {host} can stand for another {constant}; remove the key"
    )


def _equivalent_host_value(
    source: Relation, target: Relation, host: str, partner: str, anchor: dict[str, float]
) -> Warp:
    """Return a function that converts values of the variable `host` from one version of a formula to another.

    Its result gives in `target` the same value of `partner` as its argument gives in `source`. `anchor` holds the fixed
    values of the other inputs.
    """

    def convert(values: Array) -> Array:
        partner_values = source.solve_one({host: values, **anchor})[partner]
        return target.solve_one({partner: partner_values, **anchor})[host]

    return convert
