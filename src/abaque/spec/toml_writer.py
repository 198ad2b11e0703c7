"""A chart file's keys as TOML text: tables one level deep, and inline below that."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any


def to_toml(file: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, Mapping):
            return "{ " + ", ".join(f"{key(name)} = {written(inner)}" for name, inner in value.items()) + " }"
        return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")

    def key(name: str) -> str:
        return name if name.isascii() else written(name)

    lines = [f"{name} = {written(value)}" for name, value in file.items() if not isinstance(value, Mapping)]
    for section, entries in file.items():
        if isinstance(entries, Mapping):
            lines += ["", f"[{section}]", *(f"{key(name)} = {written(value)}" for name, value in entries.items())]
    return "\n".join(lines) + "\n"
