"""Scales that stand beside a variable's own: other units, tied variables, and shifts for a constant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.errors import ChartError
from abaque.formula.relation import Relation
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.edit import edited
from abaque.spec.ranges import sample
from abaque.spec.schema import NamedValue


@dataclass(frozen=True)
class Shift:
    """The scale of a variable for another value of a constant."""

    constant: str
    named: NamedValue
    holds: tuple[str, ...]  # the variables that read true with it
    fails: tuple[str, ...]


@dataclass(frozen=True)
class SideScale:
    variable: str
    unit: str
    low: float
    high: float
    host: str
    to_host: Warp
    shift: Shift | None = None
    main: bool = False  # a tied variable has no other


def hosts(spec: ChartSpec) -> dict[str, str]:
    """Each drawn variable that is a monotonic function of one other, such as D = 4 R, with that other."""
    relation, chart = spec.relation, spec.file.chart
    tied: dict[str, str] = {}
    if relation.freedom < 2:
        return tied
    ranked = sorted(
        spec.drawn, key=lambda name: (name not in (chart.x, chart.y, *chart.order), name not in spec.ranged)
    )
    for index, name in enumerate(ranked):
        for host in ranked[:index]:
            follows = host not in tied and name in relation.determined([host]) and name not in (chart.x, chart.y)
            if follows and is_monotonic(_function(relation, host, name), relation.ranges[host]):
                tied[name] = host
                break
    return tied


def side_scales(spec: ChartSpec) -> tuple[SideScale, ...]:
    relation, tied = spec.relation, hosts(spec)
    scales = []
    for name in spec.drawn:
        host, show = tied.get(name, name), spec.variables[name].show
        ends = np.array(relation.ranges[host])
        to_host: Warp = np.positive
        if name in tied:
            ends, to_host = np.sort(_function(relation, host, name)(ends)), _function(relation, name, host)
            scales.append(SideScale(name, show, float(ends[0]), float(ends[1]), host, to_host, main=True))
        for unit in spec.variables[name].also:
            conversion = spec.conversion(name, unit, show)
            low, high = map(float, conversion.inverse(ends))
            scales.append(SideScale(name, unit, low, high, host, _after(conversion, to_host)))
    return (*scales, *_shifted(spec, [name for name in spec.drawn if name not in tied]))


def _function(relation: Relation, given: str, wanted: str) -> Warp:
    return lambda values: relation.solve_one({given: values})[wanted]


def _after(first: Warp, second: Warp) -> Warp:
    return lambda values: second(first(values))


def _shifted(spec: ChartSpec, drawn: Sequence[str]) -> Iterator[SideScale]:
    for name, constant in spec.file.constants.items():
        for named in constant.named if constant.shifts else ():
            if not np.isclose(named.value, constant.value, rtol=1e-9, atol=0):
                yield _shift(spec, drawn, name, named)


def _shift(spec: ChartSpec, drawn: Sequence[str], constant: str, named: NamedValue) -> SideScale:
    """Try each set of other variables: a shift holds for it if it is the same all over the chart."""
    host = spec.file.constants[constant].shifts
    drawn_with, other = spec.relation, edited(spec, {constant: named.value}, {}).relation
    partners = [name for name in drawn if name != host]
    for start in range(len(partners)):
        kept = drawn_with.independent(partners[start:] + partners[:start])
        if host not in drawn or host not in drawn_with.determined(kept):
            continue
        cases = sample(drawn_with, [host, *kept[1:]], 60).values
        anchor = {name: float(np.median(cases[name])) for name in kept[1:]}
        to_host, from_host = (
            _carry(other, drawn_with, host, kept[0], anchor),
            _carry(drawn_with, other, host, kept[0], anchor),
        )
        truth = other.solve_one({host: from_host(cases[host])} | {name: cases[name] for name in kept[1:]})
        holds = tuple(name for name in partners if np.allclose(truth[name], cases[name], rtol=1e-6, atol=0))
        if kept[0] in holds:
            low, high = sorted(from_host(np.array(drawn_with.ranges[host])))
            shift = Shift(constant, named, holds, tuple(name for name in partners if name not in holds))
            return SideScale(host, spec.variables[host].show, float(low), float(high), host, to_host, shift)
    raise ChartError(
        f"constants.{constant}.shifts: no scale of {host} can stand for another {constant}; remove the key"
    )


def _carry(source: Relation, target: Relation, host: str, partner: str, anchor: dict[str, float]) -> Warp:
    """The host's value in `target` that gives the partner the value that it has in `source`."""
    return lambda values: target.solve_one({partner: source.solve_one({host: values, **anchor})[partner], **anchor})[
        host
    ]
