"""The XML files inside a workbook, read as a stream. Names are given without their namespace."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile


@lru_cache(256)
def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}


def children(element: Element, *names: str) -> list[Element]:
    return [child for child in element if local_name(child.tag) in names]


def elements(archive: ZipFile, part: str, names: Collection[str]) -> Iterator[tuple[str, Element]]:
    """Each element of these names, with its name, once it is complete. It is emptied when the next is asked for."""
    with archive.open(part) as file:
        for _, element in iterparse(file):
            if (name := local_name(element.tag)) in names:
                yield name, element
                element.clear()
