"""One scale that is drawn in several runs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.ids import unused
from abaque.layout.paper.scene import Item, Text
from abaque.layout.scales.track import Track


def joined_track(tracks: Sequence[Track]) -> Track:
    """Each value on the first run that holds it."""

    def locate(values: Array) -> Array:
        slack = [1e-9 * (track.high - track.low) for track in tracks]
        on = [
            ((values >= t.low - hair) & (values <= t.high + hair))[..., None]
            for t, hair in zip(tracks, slack, strict=True)
        ]
        return np.select(on, [track.point(np.clip(values, track.low, track.high)) for track in tracks], np.nan)

    return Track(min(track.low for track in tracks), max(track.high for track in tracks), locate)


def told_apart(items: Sequence[Item], scales: Mapping[str, Sequence[Track]]) -> Iterator[Item]:
    """The value at a cut ends one run and starts the next, where its tick counts as a repeat."""
    repeats = {
        place for stem, runs in scales.items() if len(runs) > 1 for place in _astray(items, stem, joined_track(runs))
    }
    ids = set[str]()
    for place, item in enumerate(items):
        if isinstance(item, Text) or not (id := item.id):
            yield item
            continue
        id = unused(f"again-{id}" if place in repeats else id, ids)
        ids.add(id)
        yield replace(item, id=id)


def _astray(items: Sequence[Item], stem: str, whole: Track) -> list[int]:
    """The places among the items of this scale's ticks that do not lie on the first run that holds their value."""
    pattern = re.compile(rf"{re.escape(stem)}-(-?[0-9.]+)")
    ticks = [
        (place, float(match[1]), item.pieces[0][0])
        for place, item in enumerate(items)
        if not isinstance(item, Text) and (match := pattern.fullmatch(item.id or ""))
    ]
    points = whole.point([value for _, value, _ in ticks])
    return [place for (place, _, foot), point in zip(ticks, points, strict=True) if not math.dist(foot, point) <= 1]
