"""The figures of several boxes as one, with ids that are still unique."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.layout.body import ChartBody
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.scene import Box, Item, Text
from abaque.layout.scales.track import Track

# Ids whose numbers run on from box to box.
_NUMBERED = re.compile(r"(pivot-|invalid-|(?:mark|example)[0-9]+-move)([0-9]+)")
_VALUED = re.compile(r"(.*?\w)(--?[0-9.]+)?")  # an id as its prefix, and the value of its tick or line


@dataclass
class BoxMerger:
    """The collector of the boxes' scales and families, by id prefix, which keeps their ids unique."""

    scales: dict[str, Track] = field(default_factory=dict)
    families: dict[str, tuple[FamilyGeometry, Box]] = field(default_factory=dict)
    _id_prefixes: set[str] = field(default_factory=set)
    _counts: Counter[str] = field(default_factory=Counter)

    def add(self, figure: ChartBody) -> Iterator[Item]:
        """Add a box's scales and families, and return its items with unique ids.

        Pivots and moves are numbered on, and a scale that is drawn once more gets `again-`.
        """
        before, renamed = self._counts.copy(), dict[str, str]()

        def unique_prefix(id_prefix: str) -> str:
            if id_prefix not in renamed:
                renamed[id_prefix] = unused_id(id_prefix, self._id_prefixes)
                self._id_prefixes.add(renamed[id_prefix])
            return renamed[id_prefix]

        def new_id(old: str) -> str:
            if match := _NUMBERED.fullmatch(old):
                number = before[match[1]] + int(match[2])
                self._counts[match[1]] = max(self._counts[match[1]], number)
                return f"{match[1]}{number}"
            match = _VALUED.fullmatch(old)
            return unique_prefix(match[1]) + (match[2] or "") if match else unique_prefix(old)

        self.scales |= {unique_prefix(id_prefix): track for id_prefix, track in figure.scales.items()}
        self.families |= {unique_prefix(id_prefix): drawn for id_prefix, drawn in figure.families.items()}
        return (
            item if isinstance(item, Text) or not item.id else replace(item, id=new_id(item.id))
            for item in figure.items
        )
