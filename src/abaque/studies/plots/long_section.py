"""The long section of a pipe."""

import numpy as np

from abaque.formula.numerals import round_significant
from abaque.layout.context import LayoutContext
from abaque.layout.text.phrase import phrase
from abaque.studies.plots.plot import Plot, Series
from abaque.studies.plots.saving import even_axis
from abaque.studies.pressure_line import HEAD_TOLERANCE, PressureLine

_MOST_LABELS = 30  # points that are all labelled with their head; of more, only the lowest is, for lack of room
_LEVEL_MARGIN = 0.1  # of the levels' span, above and below, as room for those labels


def long_section_plot(profile: PressureLine, context: LayoutContext) -> Plot:
    """Return what to plot for a pipe: its height along its length, and the height to which its water would rise.

    Points are labelled with their pressure in m of water, and sections with their diameters.
    """
    formatter, x, is_negative = context.formatter, profile.distance, profile.pressure_head < -HEAD_TOLERANCE
    heads = [
        formatter.amount(round(head, 1) + 0.0, "m")
        if len(x) <= _MOST_LABELS or head == profile.pressure_head.min()
        else ()
        for head in profile.pressure_head
    ]
    series = [
        Series(x, profile.level, "frame", phrase(formatter.word("pipe"))),
        Series(
            x,
            profile.piezometric,
            "family1",
            formatter.fill_in("one size", formatter.statement("D", profile.values["D"], found=True)),
        ),
        Series(x, profile.level, "text", marker=0, labels=heads),
    ]
    if is_negative.any():
        series.append(Series(x[is_negative], profile.level[is_negative], "mark", phrase(formatter.word("negative")), 1))
    if len(profile.sections) > 1:
        ends = np.array([x[0], *(section.end for section in profile.sections)])
        levels = np.interp(ends, x, profile.level)
        sizes = [formatter.statement("D", section.values["D"], found=True) for section in profile.sections]
        series.append(Series(ends, levels, "family2", phrase(formatter.word("by sections"))))
        series.append(
            Series((ends[1:] + ends[:-1]) / 2, (levels[1:] + levels[:-1]) / 2, "family2", marker=2, labels=sizes)
        )
    axes = (
        (even_axis("distance", x, 0), phrase(formatter.word("distance"))),
        (even_axis("level", np.r_[profile.level, profile.piezometric], _LEVEL_MARGIN), phrase(formatter.word("level"))),
    )
    remark = phrase(
        formatter.text(context.spec.file.title),
        ". " if context.spec.file.title else "",
        formatter.statement("Q", float(round_significant(profile.values["Q"], 4))),
        ".",
    )
    return Plot(formatter.word("long section"), *axes, series, remark)
