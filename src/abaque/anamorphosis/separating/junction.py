"""The small grid for two variables that do not come apart. It feeds a stem of a nomogram, or the next panel."""

from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.separating.chain import Junction
from abaque.formula.relation import Relation


def junction_panel(relation: Relation, junction: Junction, y: Axis) -> Panel:
    """Return a small grid that combines two variables which cannot be separated into one quantity.

    One of the two runs across, the other has a family of curves, and the combined quantity runs up the axis `y`.
    """
    x = Axis.plain(junction.x, relation.ranges[junction.x])
    return Panel(x, y, (CurvedFamily(junction.family, *relation.ranges[junction.family], x, y, junction.residual),))
