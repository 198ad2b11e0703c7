"""The figures of several boxes as one, with ids that are still unique."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.layout.body import ChartBody
from abaque.layout.paper.ids import unused
from abaque.layout.paper.scene import Box, Item, Text
from abaque.layout.scales.track import Track

_NUMBERED = re.compile(r"(pivot-|invalid-|(?:mark|example)[0-9]+-move)([0-9]+)")
_VALUED = re.compile(r"(.*?\w)(--?[0-9.]+)?")


@dataclass
class Merger:
    scales: dict[str, Track] = field(default_factory=dict)
    families: dict[str, tuple[FamilyGeometry, Box]] = field(default_factory=dict)
    _stems: set[str] = field(default_factory=set)
    _counts: Counter[str] = field(default_factory=Counter)

    def added(self, figure: ChartBody) -> Iterator[Item]:
        """Its items. Pivots and moves are numbered on, and a scale that is drawn once more gets `again-`."""
        before, renamed = self._counts.copy(), dict[str, str]()

        def stem_of(stem: str) -> str:
            if stem not in renamed:
                renamed[stem] = unused(stem, self._stems)
                self._stems.add(renamed[stem])
            return renamed[stem]

        def new_id(old: str) -> str:
            if match := _NUMBERED.fullmatch(old):
                number = before[match[1]] + int(match[2])
                self._counts[match[1]] = max(self._counts[match[1]], number)
                return f"{match[1]}{number}"
            match = _VALUED.fullmatch(old)
            return stem_of(match[1]) + (match[2] or "") if match else stem_of(old)

        self.scales |= {stem_of(stem): track for stem, track in figure.scales.items()}
        self.families |= {stem_of(stem): drawn for stem, drawn in figure.families.items()}
        return (
            item if isinstance(item, Text) or not item.id else replace(item, id=new_id(item.id))
            for item in figure.items
        )
