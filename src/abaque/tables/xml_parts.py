"""The XML files inside a workbook, read as a stream. Names are given without their namespace."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile


@lru_cache(256)
def local_name(name: str) -> str:
    """Return an XML name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return the element's attributes, by their names without namespace."""
    return {local_name(name): value for name, value in element.items()}


def children(element: Element, *names: str) -> list[Element]:
    """Return the element's direct children that have one of these names."""
    return [child for child in element if local_name(child.tag) in names]


def elements(archive: ZipFile, part: str, names: Collection[str]) -> Iterator[tuple[str, Element]]:
    """Yield (name, element) for each element of these names in the archive's file `part`, once it is complete.

    It is emptied when the next is asked for.
    """
    with archive.open(part) as file:
        for _, element in iterparse(file):
            if (name := local_name(element.tag)) in names:
                yield name, element
                element.clear()
