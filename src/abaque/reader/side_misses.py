"""Scales that stand beside or across from another, measured against the one that they face."""

from collections.abc import Iterator, Sequence

import numpy as np

from abaque.formula.expression import Array
from abaque.reader.formula import ReferenceFormula
from abaque.reader.ink import Ink
from abaque.reader.scale import DrawnScale, signed_distance

_SAME_VALUES = ("far", "fine", "named")  # kinds of scale that repeat the values of the main one
_NOT_FACING = 5  # mm. The far side of one panel need not face any scale of another


def side_misses(ink: Ink, formula: ReferenceFormula) -> Iterator[tuple[DrawnScale, Array]]:
    """Yield (scale, errors) for each scale that stands beside or across from another, as for a second unit.

    The errors are the mm by which each of its ticks is out of line with the matching value on the other scale.
    """
    for rule in formula.sides:
        hosts = ink.runs(rule.host, "tick", "far", "ladder", "branch")
        for scale in (scale for scale in ink.runs(rule.variable, rule.kind) if scale.kind == rule.kind):
            yield scale, _misses_against_best(scale, rule.to_host(scale.values), hosts)
    for scale in (scale for scale in ink.scales if scale.kind in _SAME_VALUES):
        hosts = [run for run in ink.runs(scale.variable, "tick", "far", "branch") if run is not scale]
        misses = _misses_against_best(scale, scale.values, hosts)
        if scale.kind != "far" or (misses < _NOT_FACING).any():
            yield scale, misses


def _misses_against_best(scale: DrawnScale, host_values: Array, hosts: Sequence[DrawnScale]) -> Array:
    """Return the mm by which each tick is out of line with its value, in `host_values`, on a neighbouring scale.

    Of the `hosts`, that with the least median error is taken as the neighbour. All are NaN if none holds those values.
    """
    options = [_misses_against(scale, host_values, host) for host in hosts]
    options = [misses for misses in options if np.isfinite(misses).any()]
    # A run that shares but one value with it, at a cut, does not count beside one that it lies along.
    most = max((np.isfinite(misses).sum() for misses in options), default=0)
    along = [misses for misses in options if 2 * np.isfinite(misses).sum() > most]
    return min(along, key=lambda misses: float(np.nanmedian(misses)), default=np.full(len(host_values), np.nan))


def _misses_against(scale: DrawnScale, host_values: Array, host: DrawnScale) -> Array:
    """Return the mm by which each tick is out of line with its value, in `host_values`, on the scale `host`.

    It is in line if it points straight at that value, or stands level with it beside a stem that is not level.
    """
    place = host.exact_place(host_values)
    pointing = np.abs(signed_distance(scale.feet, scale.directions, place.point))
    is_level = np.ptp(host.feet.imag) < 1
    misses = pointing if is_level else np.minimum(pointing, np.abs((scale.feet - place.point).imag))
    return np.asarray(misses - place.doubt)
