"""Lines as the text of PDF and SVG."""

from collections.abc import Iterable

from abaque.formula.expression import Array


def path_data(pieces: Iterable[Array], move: str, draw: str) -> str:
    """`move` and `draw` hold {} for a point. A thousandth of a point is 0.0004 mm."""
    first, rest = move.format("%.3f %.3f"), draw.format("%.3f %.3f")
    return "".join((first + rest * (len(piece) - 1)) % tuple(piece.ravel().tolist()) for piece in pieces)
