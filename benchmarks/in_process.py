"""What can be timed only inside a process. Prints one line of JSON: seconds, and for a layout its labels."""

import json
import sys
import time

import abaque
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


if __name__ == "__main__":
    print(json.dumps({"further": further, "layout": layout}[sys.argv[1]](*sys.argv[2:])))
