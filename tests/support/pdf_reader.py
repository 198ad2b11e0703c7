"""Reads straight strokes back from a finished PDF, with nothing from abaque."""

import numpy as np


def strokes(page):
    """Each path of one straight piece, as (x1, y1, x2, y2) in mm."""
    found, path = [], []

    def visit(operator, operands, matrix, _):
        if operator in (b"m", b"l"):
            path.append(np.array([*operands, 1], float) @ np.reshape(matrix, (3, 2)) * 25.4 / 72)
        elif operator in (b"S", b"f", b"f*", b"B", b"n"):
            if operator == b"S" and len(path) == 2:
                found.append(np.concatenate(path))
            path.clear()

    page.extract_text(visitor_operand_before=visit)
    return np.array(found)


def lengths(segments):
    return np.hypot(*(segments[:, 2:] - segments[:, :2]).T)


def words(page):
    return " ".join(page.extract_text().split())
