"""What the author asked of a scale, and the chart could not give."""

from collections.abc import Iterator

import numpy as np

from abaque.layout.body import ChartBody
from abaque.layout.scales.track import Track
from abaque.spec.chart_spec import ChartSpec

_UNEVEN = 0.2  # by which a step may differ from the others


def unmet_wishes(spec: ChartSpec, figure: ChartBody) -> Iterator[str]:
    for name in spec.drawn:
        variable, track = spec.variables[name], figure.scales.get(f"tick-{name}")
        if track is None:
            continue
        if variable.scale and not _is_graduated(track, variable.scale):
            yield (
                f"the scale of {name} is not {variable.scale}, as the formula decides its graduation here; "
                f"put {name} on an axis of a grid of two inputs"
            )
        if variable.reverse and not _runs_back(track):
            yield f"the scale of {name} is not reversed, as the other scales decide its direction here"


def _is_graduated(track: Track, scale: str) -> bool:
    if scale == "log" and track.low * track.high <= 0:
        return False
    points = track.point((np.geomspace if scale == "log" else np.linspace)(track.low, track.high, 65))
    steps = np.hypot(*np.diff(points, axis=0).T)
    # Most of them, as a folded scale leaps from run to run.
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < _UNEVEN) > 0.9)


def _runs_back(track: Track) -> bool:
    run, rise = np.diff(track.point([track.low, track.low + (track.high - track.low) / 100]), axis=0)[0]
    return bool(rise < 0 if abs(rise) > abs(run) else run < 0)
