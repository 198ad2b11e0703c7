"""A Scene as the bytes of a file. Each format loads only its own back end."""

from abaque.layout.scene import Scene

PICTURES = ("pdf", "svg", "png")


def to_bytes(scene: Scene, format: str, language: str) -> bytes:
    if format == "pdf":
        from abaque.render.reportlab_backend import Leaf, to_pdf

        return to_pdf([Leaf(scene)], scene.title, language)
    if format == "svg":
        from abaque.render.svg_backend import to_svg

        return f'<?xml version="1.0" encoding="utf-8"?>\n{to_svg(scene)}\n'.encode()
    from abaque.render.png_backend import to_png

    return to_png(scene)
