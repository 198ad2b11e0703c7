"""One scale that is drawn in several runs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.scene import Item, Text
from abaque.layout.scales.track import Track

_ON_TRACK = 1  # mm; the runs of one scale stand much further apart


def joined_track(tracks: Sequence[Track]) -> Track:
    """Return one mapping from values to points on paper for a scale that is drawn in several pieces.

    Each value lies on the first piece whose range holds it, and is NaN if none does.
    """

    def holds(track: Track, values: Array) -> NDArray[np.bool_]:
        slack = 1e-9 * (track.high - track.low)
        return (values >= track.low - slack) & (values <= track.high + slack)

    def locate(values: Array) -> Array:
        is_on = [holds(track, values)[..., None] for track in tracks]
        points = [track.point(np.clip(values, track.low, track.high)) for track in tracks]
        return np.select(is_on, points, np.nan)

    return Track(min(track.low for track in tracks), max(track.high for track in tracks), locate)


def with_unique_ids(items: Sequence[Item], scales: Mapping[str, Sequence[Track]]) -> Iterator[Item]:
    """Yield the drawn texts, lines and shapes, with "again-" put before any id that would occur twice.

    `scales` holds the pieces of each scale, by id prefix. Where two pieces share a value, the first one's tick keeps
    the plain id.
    """
    repeats: set[int] = set()
    for id_prefix, runs in scales.items():
        if len(runs) > 1:
            repeats.update(_repeated_ticks(items, id_prefix, joined_track(runs)))
    ids = set[str]()
    for index, item in enumerate(items):
        if isinstance(item, Text) or not (id := item.id):
            yield item
            continue
        id = unused_id(f"again-{id}" if index in repeats else id, ids)
        ids.add(id)
        yield replace(item, id=id)


def _repeated_ticks(items: Sequence[Item], id_prefix: str, whole: Track) -> list[int]:
    """Return the indices in `items` of the ticks that repeat a value on a later piece of a scale drawn in pieces.

    `whole` gives each value's point on the first piece that holds it.
    """
    pattern = re.compile(rf"{re.escape(id_prefix)}-(-?[0-9.]+)")
    ticks = [
        (index, float(match[1]), item.pieces[0][0])
        for index, item in enumerate(items)
        if not isinstance(item, Text) and (match := pattern.fullmatch(item.id or ""))
    ]
    points = whole.point([value for _, value, _ in ticks])
    return [
        index for (index, _, foot), point in zip(ticks, points, strict=True) if not math.dist(foot, point) <= _ON_TRACK
    ]
