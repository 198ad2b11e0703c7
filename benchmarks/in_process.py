"""What can be timed only inside a process. Prints one line of JSON: seconds, and for a layout its labels."""

import json
import sys
import time
from typing import Any
from unittest.mock import patch

import abaque
from abaque.drawing.reading import SheetReading, read_chart
from abaque.layout.paper.scene import Text


def further(first: str, second: str) -> dict[str, float]:
    """Another chart than the first, so that only what any two charts share is ready."""
    abaque.load(first).save("first.pdf")
    start = time.perf_counter()
    abaque.load(second).save("second.pdf")
    return {"seconds": time.perf_counter() - start}


def layout(name: str, paper: str) -> dict[str, float]:
    abaque.load("lalanne").check(paper="A6")
    chart = abaque.load(name)
    start = time.perf_counter()
    items = chart._drawing({"paper": paper}).sheet.scene.items
    return {"seconds": time.perf_counter() - start, "labels": sum(isinstance(item, Text) for item in items)}


def reading(name: str) -> dict[str, float]:
    """The time that a first `draw` spends in the reader."""
    seconds = []

    def timed(*arguments: Any) -> SheetReading:
        start = time.perf_counter()
        found = read_chart(*arguments)
        seconds.append(time.perf_counter() - start)
        return found

    with patch("abaque.drawing.sheet.read_chart", timed):
        abaque.load(name).save("chart.pdf")
    return {"seconds": sum(seconds)}


if __name__ == "__main__":
    print(json.dumps({"further": further, "layout": layout, "reading": reading}[sys.argv[1]](*sys.argv[2:])))
