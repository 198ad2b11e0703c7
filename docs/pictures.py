"""Draw the pictures of the docs and of the editor's examples, and renew those that changed: python docs/pictures.py"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, ImageChops  # comes with matplotlib

import abaque

DOCS = Path(__file__).resolve().parent
PAGES = ["../README.md", "reading.md", "gallery.md", "tutorial.md", "points.md", "slide-rules.md"]
LONGEST_SIDE, COLOURS = 1100, 64  # an A4 sheet's smallest type is still legible
EXAMPLE_SIDE = 300  # twice as many pixels as the editor shows, for sharp screens
UNCHANGED = 48  # levels of grey: another palette stays below this, and another digit does not


def save_files(page: str, folder: Path) -> None:
    """A block that starts with a file's name is that file, for the whole page."""
    shutil.copytree(DOCS.parent / "examples", folder / "examples")
    for text, name in re.findall(r"```toml\n(# (\S+\.toml)\n.*?)```", page, re.DOTALL):
        (folder / name).write_text(text, encoding="utf-8")


def follow(page: str, folder: Path) -> None:
    """Do as a reader would: save the page's files, type its commands, and run the code that saves a picture."""
    save_files(page, folder)
    for commands in re.findall(r"```console\n(.*?)```", page, re.DOTALL):
        for line in commands.splitlines():
            subprocess.run(
                [sys.executable, "-m", *shlex.split(line)], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        if any(f"pictures/{name}" in page for name in re.findall(r'"([\w-]+\.png)"', code)):
            subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)


def shrunk(source: Path | io.BytesIO, side: int = LONGEST_SIDE) -> Image.Image:
    with Image.open(source) as picture:
        picture.thumbnail((side, side), Image.Resampling.LANCZOS)
        return picture.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def looks_like(picture: Image.Image, path: Path) -> bool:
    if not path.exists():
        return False
    with Image.open(path) as old:
        change = ImageChops.difference(old.convert("L"), picture.convert("L"))
        return old.size == picture.size and change.getextrema()[1] < UNCHANGED


def drawn() -> Iterator[tuple[str, Image.Image]]:
    """Each picture that a page's own commands write."""
    for name in PAGES:
        page = (DOCS / name).read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            follow(page, Path(folder))
            for picture in sorted(set(re.findall(r"pictures/([\w-]+\.png)", page))):
                if Path(folder, picture).exists():
                    yield picture, shrunk(Path(folder, picture))


def examples() -> Iterator[tuple[str, Image.Image]]:
    """A small picture of each bundled chart."""
    for path in sorted((DOCS.parent / "charts").glob("*.toml")):
        yield f"{path.stem}.png", shrunk(io.BytesIO(abaque.load(path.stem).to_bytes("png")), EXAMPLE_SIDE)


if __name__ == "__main__":
    for folder, pictures in ((DOCS / "pictures", drawn()), (DOCS.parent / "templates/editor/pictures", examples())):
        for name, picture in pictures:
            if not looks_like(picture, folder / name):
                picture.save(folder / name, optimize=True)
                print(f"renewed {folder.relative_to(DOCS.parent) / name}")
