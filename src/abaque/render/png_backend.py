"""A Scene as a PNG: drawn by matplotlib's Agg in strips, so that a poster needs no more memory than a page."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from abaque.layout.phrase import printable
from abaque.layout.scene import MM_PER_POINT, Path, Scene, Shape, Text
from abaque.layout.style import Pen
from abaque.render.matplotlib_terms import font_of, outline_of, own_settings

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
    scale = dpi / 25.4
    paper = np.round(np.multiply(to_rgba(scene.style.paper), 255)).astype(np.uint8).view(np.uint32)
    for top in range(height, 0, -rows):
        pixels = np.asarray(renderer.buffer_rgba())
        pixels.view(np.uint32)[:] = paper
        to_pixels = Affine2D().scale(scale).translate(0, rows - top)
        for item in scene.items:
            if isinstance(item, Text):
                _letter(renderer, item, scene.style.pens[item.role], item.x * scale, top - item.y * scale)
            else:
                _ink(renderer, item, scene.style.pens[item.role], to_pixels)
        yield pixels[:top]


def _letter(renderer: Any, text: Text, pen: Pen, x: float, down: float) -> None:
    reach = renderer.points_to_pixels((len(text.text) + 1) * text.size)
    if -reach < down < renderer.height + reach:
        context = renderer.new_gc()
        context.set_foreground(pen.colour)
        renderer.draw_text(context, x, down, text.text, font_of(text.face, text.size), text.angle % 360)


def _ink(renderer: Any, item: Path | Shape, pen: Pen, to_pixels: Affine2D) -> None:
    context = renderer.new_gc()
    context.set_snap(False)
    if isinstance(item, Shape):
        context.set_linewidth(0)
        renderer.draw_path(context, outline_of(item.pieces), to_pixels, to_rgba(pen.colour))
        return
    context.set_foreground(pen.colour)
    context.set_linewidth(pen.width / MM_PER_POINT)
    context.set_dashes(0, [length / MM_PER_POINT for length in pen.dash] or None)
    context.set_joinstyle("miter")
    context.set_capstyle("round" if item.role == "stipple" else "butt")
    for start in range(0, len(item.pieces), 100):  # Agg gives up on a path that crosses too many pixels
        renderer.draw_path(context, outline_of(item.pieces[start : start + 100]), to_pixels)
