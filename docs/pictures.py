"""Renew the pictures of the gallery and the tutorial from their own commands: python docs/pictures.py [FOLDER]"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image  # comes with matplotlib

DOCS = Path(__file__).resolve().parent
PAGES = ["gallery.md", "tutorial.md", "points.md", "slide-rules.md"]
LONGEST_SIDE = 1400  # pixels: an A4 sheet's smallest type is still legible


def save_files(page: str, folder: Path) -> None:
    """A block that starts with a file's name is that file, for the whole page."""
    shutil.copytree(DOCS.parent / "examples", folder / "examples")
    for text, name in re.findall(r"```toml\n(# (\S+\.toml)\n.*?)```", page, re.DOTALL):
        (folder / name).write_text(text, encoding="utf-8")


def follow(page: str, folder: Path) -> None:
    """Do as a reader would: save the page's files, and type its commands."""
    save_files(page, folder)
    for commands in re.findall(r"```console\n(.*?)```", page, re.DOTALL):
        for line in commands.splitlines():
            subprocess.run(
                [sys.executable, "-m", *shlex.split(line)], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )


def shrink(source: Path, target: Path) -> None:
    with Image.open(source) as picture:
        picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.LANCZOS)
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(target, optimize=True)


def renew(target: Path) -> None:
    target.mkdir(exist_ok=True)
    for name in PAGES:
        page = (DOCS / name).read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            follow(page, Path(folder))
            for picture in sorted(set(re.findall(r"pictures/([\w-]+\.png)", page))):
                shrink(Path(folder, picture), target / picture)


if __name__ == "__main__":
    renew(Path(sys.argv[1]) if sys.argv[1:] else DOCS / "pictures")
