"""The ruler that shows whether a sheet was printed at its true size."""

from decimal import Decimal
from functools import cache

from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, line
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line

_LONG_TICK, _MIDDLE_TICK, _SHORT_TICK = 1.7, 1.2, 0.7  # mm, at every 10, 5 and 1 mm
_CAPTION_RISE = 2.1  # mm above the base line, just clear of the long ticks
_AIR = 4  # mm of width that the ruler leaves free


def printers_ruler(context: LayoutContext, room: float) -> Block:
    """Return a typeset ruler for checking a print's size: 100 mm, or 50 or 10 if `room` mm is too little."""
    length = next((length for length in (100, 50) if room >= length + _AIR), 10)
    words = context.formatter.fill_in("ruler", context.formatter.number(Decimal(length)))
    caption = set_line(words, context.page.note_size, "note")
    width = max(length, caption.width)
    base = line("scale", (0, 0), (length, 0), id=f"ruler-{length}mm")
    label = caption.at((width / 2, _CAPTION_RISE + caption.descent), up=0)
    return Block((base, *_ruler_ticks(length), *label.items), width, _CAPTION_RISE + caption.height)


@cache
def _ruler_ticks(length: int) -> tuple[Path, ...]:
    """Return a tick for each millimetre from 0 to `length`."""

    def height(x: int) -> float:
        if x % 10 == 0:
            return _LONG_TICK
        return _MIDDLE_TICK if x % 5 == 0 else _SHORT_TICK

    return tuple(line("tick", (x, 0), (x, height(x))) for x in range(length + 1))
