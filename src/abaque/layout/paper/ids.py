"""The ids of what is drawn, which must differ on one sheet."""

from collections.abc import Container


def unused(stem: str, taken: Container[str]) -> str:
    """For the ids of a scale or family that is drawn once more."""
    return unused(f"again-{stem}", taken) if stem in taken else stem
