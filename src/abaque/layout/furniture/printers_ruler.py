"""The ruler that shows whether a sheet was printed at its true size."""

from decimal import Decimal
from functools import cache

from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, line
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line


def ruler(context: LayoutContext, room: float) -> Block:
    length = 100 if room >= 104 else 50 if room >= 54 else 10
    caption = set_line(
        context.formatter.say("ruler", context.formatter.number(Decimal(length))), context.page.note_size, "note"
    )
    ticks = _ruler_ticks(length)
    base = line("scale", (0, 0), (length, 0), id=f"ruler-{length}mm")
    label = caption.at((max(length, caption.width) / 2, 2.1 + caption.descent), up=0)
    return Block((base, *ticks, *label.items), max(length, caption.width), 2.1 + caption.height)


@cache
def _ruler_ticks(length: int) -> tuple[Path, ...]:
    heights = (1.7 if x % 10 == 0 else 1.2 if x % 5 == 0 else 0.7 for x in range(length + 1))
    return tuple(line("tick", (x, 0), (x, height)) for x, height in enumerate(heights))
