"""What one step of the stage decides."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Choice:
    takes: Mapping[str, str] = field(default_factory=dict)  # the names that change their unit
    rivals: tuple[Mapping[str, str], ...] = ()  # other readings that the user may have meant
