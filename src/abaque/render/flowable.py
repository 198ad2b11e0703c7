"""A chart in a reportlab story."""

from collections.abc import Callable
from functools import cache

from reportlab.lib.units import mm
from reportlab.platypus import Flowable

from abaque.layout.paper.scene import Scene
from abaque.render.canvas import paint

_FLATTEST = 0.6  # height over width; with less room than that, the chart waits for the next frame


class ChartFlowable(Flowable):
    """A chart that is laid out afresh for the room that it gets, and never scaled. Sizes are in points."""

    def __init__(
        self, lay_out: Callable[[tuple[float, float]], Scene], width: float | None, height: float | None
    ) -> None:
        super().__init__()
        self._lay_out = cache(lay_out)
        self._wanted = width, height
        self.width, self.height = width or 0, height or 0
        self.hAlign = "CENTER"

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        """Return the width and height in points that the chart takes, out of those that reportlab offers."""
        width, height = self._wanted
        self.width = min(width or aW, aW)
        self.height = height or max(min(aH, self.width), _FLATTEST * self.width)
        # Even a whole frame may be flatter than we like, and then there is no better one to wait for.
        if not height and getattr(getattr(self, "_frame", None), "_atTop", False):
            self.height = min(self.height, aH)
        return self.width, self.height

    def draw(self) -> None:
        """Lay the chart out at its size, and paint it on the story's canvas."""
        paint(self.canv, self._lay_out((self.width / mm, self.height / mm)))
