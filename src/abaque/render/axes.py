"""A Scene in the user's matplotlib Axes, whatever their scales, their neighbours and their background."""

from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Ticker
from matplotlib.colors import same_color, to_rgba
from matplotlib.patches import Rectangle

from abaque.errors import ChartError
from abaque.layout.paper.scene import Scene
from abaque.render.artists import separate_artists
from abaque.render.figure import MM_PER_INCH, abaque_rc_params, prepare_artist


def clear_and_measure(axes: Axes) -> tuple[float, float]:
    """Turn off the frame and ticks of the Axes, and return its width and height in mm."""
    if not isinstance(axes, Axes) or axes.name != "rectilinear":
        raise ChartError("a chart needs one plain matplotlib Axes; make one with figure.add_subplot()")
    figure = axes.get_figure(root=True)
    assert figure is not None
    axes.set_axis_off()
    if engine := figure.get_layout_engine():  # it would resize the Axes later anyway
        engine.execute(figure)
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return box.width / figure.dpi * MM_PER_INCH, box.height / figure.dpi * MM_PER_INCH


def fill_axes(scene: Scene, axes: Axes) -> None:
    """Add the drawing's texts, lines and shapes to the Axes, whose data coordinates become millimetres."""
    for direction in "xy":
        _stop_sharing(axes, direction)
    axes.set(xscale="linear", yscale="linear")
    axes.set(xlim=(0, scene.width), ylim=(0, scene.height))
    axes.set_aspect("equal", adjustable="box")
    needs_paper = not _background_is(scene.style.paper, axes)
    with abaque_rc_params():
        if needs_paper:
            paper = Rectangle((0, 0), scene.width, scene.height, facecolor=scene.style.paper, linewidth=0)
            axes.add_artist(prepare_artist(paper, axes.transData)).set_zorder(0)
        for artist in separate_artists(scene):
            axes.add_artist(prepare_artist(artist, axes.transData))


def _background_is(colour: str, axes: Axes) -> bool:
    """Return whether all that may show behind the Axes has this colour or none, on the screen and in a saved file."""
    figures: list[Any] = [axes.figure, axes.get_figure(root=True)]
    backgrounds = [figure.get_facecolor() for figure in figures]
    if (saved := mpl.rcParams["savefig.facecolor"]) != "auto":
        backgrounds.append(to_rgba(saved))
    return all(same_color(background, colour) for background in backgrounds if background[3])


def _stop_sharing(axes: Any, direction: str) -> None:
    """Undo `sharex` or `sharey`, as `direction` says, for this Axes alone. matplotlib has no public way to do that."""
    group = axes._shared_axes[direction]
    others = [other for other in group.get_siblings(axes) if other is not axes]
    if not others:
        return
    group.remove(axes)
    leader = others[0]
    for member in (axes, *others):
        setattr(member, f"_share{direction}", None if member in (axes, leader) else leader)
    # The ticks of a group are shared objects, which may take their limits from the Axes that leaves.
    axis, leading_axis = (getattr(member, f"{direction}axis") for member in (axes, leader))
    for ticker in (leading_axis.major, leading_axis.minor):
        ticker.locator.set_axis(leading_axis)
        ticker.formatter.set_axis(leading_axis)
    axis.major, axis.minor = Ticker(), Ticker()
    axis._set_scale("linear")
