"""A Scene as a PNG: drawn by matplotlib in strips, so that a poster needs no more memory than a page."""

import io
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.layout.phrase import printable
from abaque.layout.scene import Item, Path, Scene
from abaque.render.matplotlib_backend import artists, own_settings

_DPI = 300
_PIXELS = 35e6  # A2; more are slow to draw, and more than many viewers will open
_STRIP_PIXELS = 9_000_000  # A4


def to_png(scene: Scene) -> bytes:
    """Pillow would want the whole picture at once, and spends its time on filters that line art does not need."""
    file = io.BytesIO()
    file.write(b"\x89PNG\r\n\x1a\n")
    with own_settings():
        for kind, data in _chunks(scene):
            file.write(struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)))
    return file.getvalue()


def _chunks(scene: Scene) -> Iterator[tuple[bytes, bytes]]:
    dpi = min(_DPI, int(25.4 * (_PIXELS / (scene.width * scene.height)) ** 0.5))
    width, height, per_metre = (round(length * dpi / 25.4) for length in (scene.width, scene.height, 1000))
    yield b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8-bit RGB
    yield b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)
    if scene.title:
        yield b"iTXt", b"Title" + bytes(5) + printable(scene.title).encode("utf-8")
    deflater = zlib.compressobj(3)
    for strip in _strips(scene, dpi, width, height):
        for rows in np.array_split(strip, len(strip) // 64 + 1):
            lines = np.zeros((len(rows), 1 + 3 * width), np.uint8)  # each starts with its filter, none
            for channel in range(3):
                lines[:, 1 + channel :: 3] = rows[..., channel]
            if packed := deflater.compress(lines.data):
                yield b"IDAT", packed
    yield b"IDAT", deflater.flush()
    yield b"IEND", b""


def _strips(scene: Scene, dpi: int, width: int, height: int) -> Iterator[NDArray[np.uint8]]:
    """Rows of RGBA from the top down. Each strip is overwritten by the next."""
    rows = min(height, _STRIP_PIXELS // width)
    renderer: Any = RendererAgg(width, rows, dpi)  # type: ignore[no-untyped-call]
    to_pixels = Affine2D()
    figure = Figure(((width + 1) / dpi, (rows + 1) / dpi), dpi, facecolor=scene.style.paper)
    for artist in artists(replace(scene, items=tuple(_merged(scene.items))), to_pixels):
        figure.add_artist(artist)
    for top in range(height, 0, -rows):
        to_pixels.clear().scale(dpi / 25.4).translate(0, rows - top)
        for text in figure.findobj(Text):
            reach = (len(text.get_text()) + 1) * float(text.get_fontsize()) * dpi / 72
            text.set_visible(-reach < to_pixels.transform(text.get_position())[1] < rows + reach)
        figure.draw(renderer)
        yield np.asarray(renderer.buffer_rgba())[:top]


def _merged(items: Sequence[Item]) -> Iterator[Item]:
    """Pixels have no ids, so the strokes of one pen can share an artist until something else is drawn."""
    for _, run in groupby(items, lambda item: isinstance(item, Path)):
        pieces: dict[str, list[Array]] = {}
        for item in run:
            if isinstance(item, Path):
                pieces.setdefault(item.role, []).extend(item.pieces)
            else:
                yield item
        for role, own in pieces.items():
            # Agg gives up on a path that crosses too many pixels.
            yield from (Path(tuple(own[start : start + 100]), role) for start in range(0, len(own), 100))
