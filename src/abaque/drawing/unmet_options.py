"""What the author asked of a scale, and the chart could not give."""

from collections.abc import Iterator

import numpy as np

from abaque.layout.body import ChartBody
from abaque.layout.scales.track import Track
from abaque.spec.chart_spec import ChartSpec

_UNEVEN = 0.2  # the fraction by which a step on paper may differ from the median
_SAMPLES = 65  # values along a scale
_MOST_STEPS = 0.9  # of the steps must be even; not all, as a folded scale leaps from run to run


def unmet_option_warnings(spec: ChartSpec, body: ChartBody) -> Iterator[str]:
    """Yield a warning for each variable whose `scale` or `reverse` in the chart file the drawn chart does
    not follow.
    """
    for name in spec.drawn_names:
        variable, track = spec.variables[name], body.scales.get(f"tick-{name}")
        if track is None:
            continue
        if variable.scale and not _is_graduated(track, variable.scale):
            yield (
                f"the scale of {name} is not {variable.scale}, as the formula decides its graduation here; "
                f"put {name} on an axis of a grid of two inputs"
            )
        if variable.reverse and not _is_reversed(track):
            yield f"the scale of {name} is not reversed, as the other scales decide its direction here"


def unmet_axis_warnings(spec: ChartSpec, kind: str, body: ChartBody) -> Iterator[str]:
    """Yield a warning for the chart's `x` or `y` if a chart of this `kind` has axes, and no such axis for it."""
    chart = spec.file.chart
    for direction, (key, name, way) in enumerate([("x", chart.x, "across"), ("y", chart.y, "upwards")]):
        if name and kind == "grid" and not _has_axis(body, name, direction):
            yield (
                f"{key} = {name} is not followed, as no chart of this formula that reads well has an axis of {name} "
                f"{way}; name another variable, or hold an input (--set)"
            )


def _has_axis(body: ChartBody, name: str, direction: int) -> bool:
    """Return whether the variable has a scale that runs across, for `direction` 0, or upwards, for 1."""
    tracks = (track for id_prefix, track in body.scales.items() if id_prefix.endswith(f"tick-{name}"))
    spans = (np.ptp(track.point([track.low, track.high]), axis=0) for track in tracks)
    return f"curve-{name}" in body.families or any(span.argmax() == direction for span in spans)


def _is_graduated(track: Track, scale: str) -> bool:
    """Return whether the drawn scale `track` is graduated, near enough, as `scale` says: "log" or "linear"."""
    if scale == "log" and track.low * track.high <= 0:
        return False
    spacing = np.geomspace if scale == "log" else np.linspace
    points = track.point(spacing(track.low, track.high, _SAMPLES))
    steps = np.hypot(*np.diff(points, axis=0).T)
    is_even = np.abs(steps / np.median(steps) - 1) < _UNEVEN
    return bool(np.mean(is_even) > _MOST_STEPS)


def _is_reversed(track: Track) -> bool:
    """Return whether the drawn scale starts off downwards or to the left as its values rise."""
    run, rise = np.diff(track.point([track.low, track.low + (track.high - track.low) / 100]), axis=0)[0]
    return bool(rise < 0 if abs(rise) > abs(run) else run < 0)
