"""The base of our file schemas, and their complaints as one line."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from abaque.errors import ChartError, quoted, unknown_name_error

Real = Annotated[float, Field(strict=True, allow_inf_nan=False)]


# A frozen table of keys that refuses unknown ones. It has no docstring, as pydantic puts those in the JSON schema.
class FileSection(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        """Return a TOML table's data with any shorthand expanded, or raise a ChartError for an unknown key."""
        data = cls.expand(data)
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, Mapping) else ():
            if key not in known:
                raise unknown_name_error("key", str(key), known)
        return data

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return the data unchanged.

        A subclass overrides this to turn a shorthand, such as a bare number, into its keys.
        """
        return data


S = TypeVar("S", bound=FileSection)

_EXPECTED = {
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
    "tuple_type": "a list in [brackets]",
    "float_type": "a number without quotes",
    "finite_number": "a finite number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def validate_keys(schema: type[S], data: Mapping[str, Any]) -> S:
    """Return the data as an instance of the schema, or raise a ChartError of one line on its first fault."""
    try:
        return schema.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]).lstrip(".")
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "missing; add it"
    elif error["type"] in _EXPECTED:
        cause = f"expected {_EXPECTED[error['type']]}, not {quoted(error['input'])}"
    elif error["type"] in ("too_long", "string_too_long"):
        cause = f"longer than the limit of {error['ctx']['max_length']}; shorten it"
    elif error["type"] == "too_short":
        cause = f"too short; give at least {error['ctx']['min_length']}"
    else:
        cause = f"{re.sub('^(Input|String) ', '', error['msg'])}, not {quoted(error['input'])}"
    raise ChartError(f"{key}: {cause}" if key else cause)


def _check_colour(text: str) -> str:
    """Return the text if it is a colour of the form "#rrggbb", and raise ChartError if not."""
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", text):
        raise ChartError(f'{quoted(text)} is not a colour; write "#rrggbb"')
    return text


Colour = Annotated[str, AfterValidator(_check_colour)]
