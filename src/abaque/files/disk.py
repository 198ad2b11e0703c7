"""Reading and writing files: the one place that knows of encodings, limits and bundled data."""

import codecs
import os
import re
import secrets
import shutil
import tomllib
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from abaque.errors import ChartError, ChartWarning, join_names

MAX_BYTES = 256 * 1024
_MAX_BYTES_WITH_TABLES = 24 * 2**20  # as lists of numbers do not count towards that
_LISTED_NUMBERS = re.compile(r"\[(?:[-+0-9.en a]{1,30},)*[-+0-9.en a]{1,30}\],? ?")
_MAX_LINES = 5000
_MAX_KEY_PARTS = 32  # tomllib's memory grows with the square of their number
_LONG_KEY = re.compile(
    rf"""(?<![\w-])(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){{{_MAX_KEY_PARTS}}}"""
)

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def bundled_folder(folder: str) -> Path:
    """Return the path of "charts" or "templates": inside the package in a wheel, at the top level in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parents[1] / folder


def read_text(path: Path, limit: int) -> str:
    """Return a file's text with plain line ends. One that cannot be read, or has over `limit` bytes, is refused."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise ChartError(f"cannot be read: {_error_reason(error)}") from None
    if len(data) > limit:
        size = f"{limit // 1024} KiB" if limit < 2**20 else f"{limit // 2**20} MiB"
        raise ChartError(f"the file is larger than the limit of {size}")
    text = _decode(data, path)
    del data  # a table may be large
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")


def read_toml(path: Path) -> dict[str, Any]:
    """Return the keys of a TOML file, or raise a ChartError if it is unreadable, too large or malformed."""
    text = read_text(path, _MAX_BYTES_WITH_TABLES)
    if len(text) > MAX_BYTES and len(_LISTED_NUMBERS.sub("", text)) > MAX_BYTES:
        raise ChartError(f"the file is larger than the limit of {MAX_BYTES // 1024} KiB")
    if text.count("\n") > _MAX_LINES:
        raise ChartError(f"the file has more than the limit of {_MAX_LINES} lines")
    if key := _LONG_KEY.search(text):
        line = text.count("\n", 0, key.start()) + 1
        raise ChartError(f"line {line}: a dotted key has more than the limit of {_MAX_KEY_PARTS} parts; shorten it")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise ChartError(f"not valid TOML: {error}{_look_alike_hint(text, str(error))}") from None
    except RecursionError:
        raise ChartError("not valid TOML: brackets are nested too deeply") from None


def _look_alike_hint(text: str, complaint: str) -> str:
    """Return advice to append if the TOML parser stopped at a word processor's space or quotation mark; else ""."""
    position = re.search(r"line ([0-9]+), column ([0-9]+)", complaint)
    character = text.split("\n")[int(position[1]) - 1][int(position[2]) - 1 :][:1] if position else ""
    if character.isascii() or not (character.isspace() or character in "“”„‘’«»\u200b"):
        return ""
    return f"; a {unicodedata.name(character, 'special space').lower()} stands there, so type a plain one"


def _decode(data: bytes, path: Path) -> str:
    """Return the bytes as text: Unicode in any usual encoding, or else Windows-1252 with a warning about `path`."""
    # Without a byte order mark, UTF-16 shows in that every second byte of plain letters is zero.
    if data[1:8:2] == bytes(4):
        unmarked = "utf-16-le"
    elif data[0:8:2] == bytes(4):
        unmarked = "utf-16-be"
    else:
        unmarked = "utf-8"
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), unmarked)
    if encoding == "utf-8" and b"\0" in data.rstrip(b"\0"):
        raise ChartError("not a text file; save it as text, or from a spreadsheet as CSV")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    # Western text has its accents one or two at a time. Other code pages are not guessed, nor is damaged UTF-8.
    foreign = re.search(
        rb"[\xc0-\xff]{3}|[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|\xef\xbb\xbf|[\x81\x8d\x8f\x90\x9d]", data
    )
    if encoding != "utf-8" or foreign:
        raise ChartError(f"line {line} is not UTF-8 text; save the file with the encoding UTF-8")
    warnings.warn(f"{path}: line {line} is not UTF-8, so the file was read as Windows-1252", ChartWarning, stacklevel=5)
    return data.decode("cp1252")


def output_format(path: str | os.PathLike[str], formats: Sequence[str]) -> str:
    """Return the path's ending, such as "pdf".

    Raises a ChartError if it is not in `formats`, or the path is not writable.
    """
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in formats:
        endings = join_names((f".{known}" for known in formats), "or")
        raise ChartError(f"{path}: not a kind of file for this; end its name in {endings}")
    _require_writable(Path(path))
    return format


def _require_writable(path: Path) -> Path:
    """Return the real file behind the path, or raise a ChartError if it cannot be written.

    This is asked early too, so that no one waits for a drawing that cannot be saved.
    """
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            cause = "it is not a file; name a file"
        elif target.exists() and not os.access(target, os.W_OK):
            cause = "it is read-only; name another file"
        elif not target.parent.is_dir():
            cause = f"there is no folder {path.parent}; create it first"
        else:
            return target
    except (OSError, ValueError) as error:
        cause = f"{_error_reason(error)}; name another file"
    raise ChartError(f"{path}: cannot be written: {cause}")


def write_whole(path: Path, data: bytes) -> None:
    """Write all the data to the path, or else leave whatever is there untouched and raise a ChartError."""
    target = _require_writable(path)
    draft = target.with_name(f".abaque-{secrets.token_hex(6)}.tmp")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise ChartError(f"{path}: cannot be written: {_error_reason(error)}; name another file") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _error_reason(error: Exception) -> str:
    """Return the cause of an error in small letters, for a message: "permission denied"."""
    return str(getattr(error, "strerror", None) or error).lower()


def bundled_templates(folder: str) -> dict[str, Path]:
    """Return by name the bundled files of "styles" or of "languages"."""
    return {path.stem: path for path in sorted((bundled_folder("templates") / folder).glob("*.toml"))}
