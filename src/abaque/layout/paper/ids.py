"""The ids of what is drawn, which must differ on one sheet."""

from collections.abc import Container


def unused_id(id: str, taken: Container[str]) -> str:
    """Return `id`, with "again-" put in front as often as it takes to differ from the taken ids."""
    return unused_id(f"again-{id}", taken) if id in taken else id
