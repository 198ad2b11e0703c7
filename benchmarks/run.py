"""Time and memory of whole processes, side by side with bare matplotlib: python benchmarks/run.py"""

import argparse
import json
import os
import platform
import random
import runpy
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import chdir
from itertools import product
from pathlib import Path

HERE = Path(__file__).resolve().parent
FLOOR = "the floor: bare matplotlib"
PYNOMO = "PyNomo: the four main scales of `hazen-williams`"
AGAINST_PYNOMO = "draw hazen-williams -o chart.pdf"  # its target is PyNomo's time, where that is measured
REFUSED = ["draw quadratic --as alignment -o chart.pdf", "draw hazen-williams-concrete --as alignment -o chart.pdf"]
# Commands, each with the multiple of the floor that it may take.
COMMANDS = {
    "draw eternit-1938 -o chart.pdf": 1.4,
    "draw decombaz-1915 -o chart.pdf": 1.4,
    "draw pellis-1875 -o chart.pdf": 1.4,
    "draw hazen-williams -o chart.pdf": 1.4,
    "draw eternit-1938 --as alignment -o chart.pdf": 1.4,
    "draw hazen-williams --as grid -o chart.pdf": 1.4,
    "draw eternit-1938 -o chart.svg": 1.4,
    "draw eternit-1938 -o chart.png": 1.8,
    "draw hazen-williams -o chart.png": 1.8,
    "draw colebrook --as alignment -o chart.pdf": 2.5,
    "draw loan -o chart.pdf": 2.5,
    "draw moody -o chart.pdf": 2.5,
    "draw psychrometric -o chart.pdf": 2.5,
    "draw hazen-williams --as points -o chart.pdf": 2.5,
    "draw hazen-williams --as slide -o chart.pdf": 2.5,
    'draw "a = r/1200 / (1 - (1 + r/1200)^(-12*n))" r=1..12 n=5..30 --as alignment -o chart.pdf': 2,
    'draw "T = (m*a + n*b)/(m + n)" m=1..100 n=1..100 a=5..30 b=40..90 -o chart.pdf': 4,
    'draw "t = P*D/(2*(S*E + 0.4*P)) + c" P=1..20 D=20..600 S=80..200 E=0.6..1 c=0..3 -o chart.pdf': 4,
    **dict.fromkeys(REFUSED, 5),
    "solve eternit-1938 Q=6l/s J=7": 0.6,
    "solve pellis-1875 Q=425 J=5": 0.6,
    "solve colebrook Q=35l/s J=4": 0.6,
    'solve "f = 1/(2*pi*R*C)" R=10kohm C=100nF f=Hz': 0.6,
    'solve "P = T*w/eta" T=75lbf*ft w=3000rpm eta=90% P=kW': 0.6,
    "--help": 0.2,
    "list": 0.2,
}
FURTHER = [("decombaz-1915", "eternit-1938"), ("manning", "hazen-williams")]
FURTHER_TARGET = 0.5
LAYOUTS = ["eternit-1938", "hazen-williams", "colebrook"]
LARGEST = [
    "draw eternit-1938 --paper A0 -o chart.pdf",
    "draw hazen-williams --paper A0 -o chart.svg",
    "draw colebrook --paper A0 --style black -o chart.pdf",
    "draw colebrook --paper A0 --style black -o chart.svg",
    "draw colebrook --paper A0 --style black -o chart.png",
    "draw kutter --paper A0 --style black -o chart.png",
    "draw colebrook --paper A0 -o chart.html",
    "draw colebrook --paper A0 --as alignment -o chart.pdf",
]
MEGABYTES_TARGET, PNG_MEGABYTES_TARGET = 250, 500
TABLES = [("eternit-1938", 1), ("eternit-1938", 100_000), ("eternit-1938", 10**6), ("colebrook", 100_000)]
BUNDLED_TARGET = 2.5
READING_TARGET = 0.15
EDITS = {"eternit-1938": 0.5, "hazen-williams": 0.5, "takeoff": 1.5, "gas-valve": 1.5}
TABLE_SIDES = (10, 50, 100)


def abaque(arguments: str) -> list[str]:
    return [sys.executable, "-m", "abaque", *shlex.split(arguments)]


def script(name: str, *arguments: str, python: str = sys.executable) -> list[str]:
    return [python, str(HERE / name), *arguments]


def measure(command: Sequence[str]) -> dict[str, float]:
    """Seconds and peak megabytes of one process. What it prints as JSON takes their place."""
    with Path("output").open("w+b") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        megabytes = float("nan")
        if hasattr(os, "wait4"):  # Windows does not tell the peak
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        failed = process.wait()
        found = {"seconds": time.perf_counter() - start, "megabytes": megabytes}
        output.seek(0)
        printed = output.read(10_000).decode("utf-8", "replace")
    if failed != (2 if command in map(abaque, REFUSED) else 0):
        sys.exit(f"{shlex.join(command)} failed:\n{printed}")
    return found | (json.loads(printed) if printed.startswith("{") else {})


def medians(jobs: Mapping[str, Sequence[str]], rounds: int) -> dict[str, dict[str, float]]:
    """The jobs take turns, so that a busy moment of the machine falls on all alike."""
    runs = [{name: measure(command) for name, command in jobs.items()} for _ in range(rounds)]
    return {name: {key: statistics.median(run[name][key] for run in runs) for key in runs[0][name]} for name in jobs}


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def verdict(figure: float, target: float | None) -> str:
    return "" if target is None else f"{target:g}{', missed' * (figure > target)}"


def speed(options: argparse.Namespace) -> None:
    jobs = {FLOOR: script("floor.py")} | {f"`{text}`": abaque(text) for text in COMMANDS}
    targets = {f"`{text}`": target for text, target in COMMANDS.items()}
    for first, second in FURTHER:
        name = f"`{second}` after `{first}`, in one process"
        jobs[name], targets[name] = script("in_process.py", "further", first, second), FURTHER_TARGET
    pynomo = script("pynomo_williams_hazen.py", python=options.pynomo)
    if subprocess.run(pynomo, capture_output=True).returncode:
        print("PyNomo is left out: it, or the LaTeX that it needs, is not installed.")
    else:
        jobs[PYNOMO] = pynomo
    medians(jobs, 1)  # fills the caches of the disk, of Python and of matplotlib
    found = medians(jobs, options.rounds)
    if PYNOMO in found:
        targets[f"`{AGAINST_PYNOMO}`"] = round(found[PYNOMO]["seconds"] / found[FLOOR]["seconds"], 2)
    head("Job", "Seconds", "× the floor", "Target", "Peak MB")
    for name, own in found.items():
        ratio = own["seconds"] / found[FLOOR]["seconds"]
        row(name, f"{own['seconds']:.2f}", f"{ratio:.2f}", verdict(ratio, targets.get(name)), f"{own['megabytes']:.0f}")


def bundled(options: argparse.Namespace) -> None:
    """The slowest five."""
    names = sorted(path.stem for path in (HERE.parent / "charts").glob("*.toml"))
    jobs = {FLOOR: script("floor.py")} | {name: abaque(f"draw {name} -o chart.pdf") for name in names}
    seconds = {name: own["seconds"] for name, own in medians(jobs, options.rounds).items()}
    head("Bundled chart", "Seconds", "× the floor", "Target")
    for name in sorted(names, key=seconds.__getitem__, reverse=True)[:5]:
        ratio = seconds[name] / seconds[FLOOR]
        row(f"`{name}`", f"{seconds[name]:.2f}", f"{ratio:.2f}", verdict(ratio, BUNDLED_TARGET))


def long(options: argparse.Namespace) -> None:
    """The fifty long formulas of the tests: the median one, and the slowest."""
    formulas = runpy.run_path(str(HERE.parent / "tests/support/handbook_formulas.py"))["FORMULAS"]
    floors = {f"{FLOOR} {turn}": script("floor.py") for turn in range(5)}
    found = medians(
        floors | {name: abaque(f"draw {line} -o chart.pdf") for name, line in formulas.items()}, options.rounds
    )
    floor = statistics.median(found[name]["seconds"] for name in floors)
    names = sorted(formulas, key=lambda name: found[name]["seconds"])
    peak = max(found[name]["megabytes"] for name in names)
    head("Long formula", "Seconds", "× the floor", "Target", "Peak MB of all")
    for rank, name, target in (("median", names[len(names) // 2], 2.5), ("slowest", names[-1], 6)):
        seconds = found[name]["seconds"]
        row(
            f"{rank}: {name}",
            f"{seconds:.2f}",
            f"{seconds / floor:.2f}",
            verdict(seconds / floor, target),
            f"{peak:.0f}",
        )


def inputs(options: argparse.Namespace) -> None:
    """Sums and products by turns, which no single move can work, of more and more inputs."""
    jobs, formula = {FLOOR: script("floor.py")}, "a"
    for count, name in enumerate("bcdfghjk", 2):
        formula = f"({formula} + {name})" if count % 2 else f"{formula}*{name}"
        ranges = " ".join(f"{letter}=1..3" for letter in "abcdfghjk"[:count])
        if count % 2:
            jobs[str(count)] = abaque(f"draw 'y = {formula}' {ranges} -o chart.pdf")
    found = medians(jobs, options.rounds)
    head("Inputs", "Seconds", "× the floor", "Peak MB")
    for name, own in list(found.items())[1:]:
        row(name, f"{own['seconds']:.2f}", f"{own['seconds'] / found[FLOOR]['seconds']:.2f}", f"{own['megabytes']:.0f}")


def editor(options: argparse.Namespace) -> None:
    """From a request of the editor's page to its answer. The page's pause after a key comes on top."""
    jobs = {FLOOR: script("floor.py")} | {name: script("editing.py", name) for name in EDITS}
    seconds = {name: own["seconds"] for name, own in medians(jobs, options.rounds).items()}
    head("An edit to", "Seconds", "× the floor", "Target")
    for name, target in EDITS.items():
        ratio = seconds[name] / seconds[FLOOR]
        row(f"`{name}`", f"{seconds[name]:.2f}", f"{ratio:.2f}", verdict(ratio, target))


def cells(options: argparse.Namespace) -> None:
    """Strips from tables of three arguments, of more and more cells."""
    jobs = {}
    for side in TABLE_SIDES:
        rows = (f"{x},{y},{z},{x**1.5 * y / (z + 3):.3g}\n" for x, y, z in product(range(10, 10 + side), repeat=3))
        with Path(f"{side}.csv").open("w", encoding="utf-8") as file:
            file.write("x,y,z,w\n")
            file.writelines(rows)
        jobs[str(side**3)] = abaque(f"draw {side}.csv -o chart.pdf")
    head("Cells of a table", "Seconds", "Peak MB")
    for name, own in medians(jobs, options.rounds).items():
        row(name, f"{own['seconds']:.2f}", f"{own['megabytes']:.0f}")


def reading(options: argparse.Namespace) -> None:
    """The three bundled charts on which the reader takes longest, and the quickest."""
    names = sorted(path.stem for path in (HERE.parent / "charts").glob("*.toml"))
    jobs = {FLOOR: script("floor.py")} | {name: script("in_process.py", "reading", name) for name in names}
    seconds = {name: own["seconds"] for name, own in medians(jobs, options.rounds).items()}
    head("Reading of", "Seconds", "× the floor", "Target")
    names.sort(key=seconds.__getitem__, reverse=True)
    for name in (*names[:3], names[-1]):
        ratio = seconds[name] / seconds[FLOOR]
        row(f"`{name}`", f"{seconds[name]:.3f}", f"{ratio:.2f}", verdict(ratio, READING_TARGET))


def growth(options: argparse.Namespace) -> None:
    head("Layout of", "Labels, A4", "Labels, A0", "Seconds, A4", "Seconds, A0", "Labels grow", "Time grows")
    for chart in LAYOUTS:
        jobs = {paper: script("in_process.py", "layout", chart, paper) for paper in ("A4", "A0")}
        pair = list(medians(jobs, options.rounds).values())
        figures = [f"{own[key]:.{digits}f}" for key, digits in (("labels", 0), ("seconds", 2)) for own in pair]
        row(f"`{chart}`", *figures, *(f"{pair[1][key] / pair[0][key]:.1f} ×" for key in ("labels", "seconds")))


def memory(options: argparse.Namespace) -> None:
    head("Job", "Seconds", "Peak MB", "Target")
    for text, own in medians({text: abaque(text) for text in LARGEST}, 1).items():
        peak = own["megabytes"]
        row(
            f"`{text}`",
            f"{own['seconds']:.1f}",
            f"{peak:.0f}",
            verdict(peak, PNG_MEGABYTES_TARGET if text.endswith(".png") else MEGABYTES_TARGET),
        )


def tables(options: argparse.Namespace) -> None:
    chance, jobs = random.Random(0), {}
    for chart, count in TABLES:
        rows = (f"P{k},{chance.uniform(5, 200):.2f},{chance.uniform(2, 50):.2f}\n" for k in range(count))
        with Path(f"{count}.csv").open("w", encoding="utf-8") as file:  # row by row: a child inherits our own peak
            file.write("pipe,Q (l/s),J (mm/m)\n")
            file.writelines(rows)
        jobs[f"`{chart}` | {count}"] = abaque(f"solve {chart} --csv {count}.csv")
    head("`solve --csv` with", "Rows", "Seconds", "Peak MB")
    for name, own in medians(jobs, options.rounds).items():
        row(name, f"{own['seconds']:.2f}", f"{own['megabytes']:.0f}")


def main() -> None:
    parts = {
        part.__name__: part for part in (speed, bundled, long, inputs, editor, cells, reading, growth, memory, tables)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="run just this part")
    parser.add_argument("--rounds", type=int, default=5, help="how many runs give each median (5)")
    parser.add_argument("--pynomo", default=sys.executable, metavar="PYTHON", help="a Python that has PyNomo")
    options = parser.parse_args()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    options.pynomo = os.path.abspath(options.pynomo)  # noqa: PTH100  resolve() would leave its virtual environment
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, part in parts.items():
            if options.only in (None, name):
                part(options)


if __name__ == "__main__":
    main()
