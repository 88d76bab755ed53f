"""The base of every table in a spec, and the types of its values."""

import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    model_validator,
)

from chequer.errors import InputError
from chequer.units import parse_copper, parse_frequency, parse_length, parse_size

__all__ = ["Copper", "Frequency", "Length", "Section", "Size", "SpecPath"]

MAX_JOBS = 1024


def folded(name: str) -> str:
    """A name without its letter case or the choice between "-", " " and "_"."""
    return (
        unicodedata.normalize("NFKC", name).strip().casefold().replace("-", "_").replace(" ", "_")
    )


def alternatives(annotation: Any) -> Iterator[Any]:
    """The types that an annotation allows, with unions and `Annotated` opened."""
    if get_origin(annotation) is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from alternatives(member)
    else:
        yield annotation


class Section(BaseModel):
    """A frozen table. Keys and named choices may be in any letter case; unknown keys are errors."""

    model_config = ConfigDict(
        defer_build=True,
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        keys = {folded(key): key for key in fields}
        respelt = {}
        for typed, value in data.items():
            key = keys.get(folded(str(typed)), typed)
            if key in respelt:
                raise InputError(f"The key {key!r} is given twice, in two spellings. Remove one.")
            respelt[key] = _respelt(value, fields[key].annotation) if key in fields else value
        return respelt


def _respelt(value: Any, annotation: Any) -> Any:
    """`value` spelt as the `Literal` in `annotation` spells it, if it is one of those."""
    kinds = list(alternatives(annotation))
    if isinstance(value, bool) and bool not in kinds and {int, float} & set(kinds):
        return str(value).lower()  # so that it is refused, rather than counted as 1 or 0
    if isinstance(value, str):
        for kind in kinds:
            for choice in get_args(kind) if get_origin(kind) is Literal else ():
                if isinstance(choice, str) and folded(choice) == folded(value):
                    return choice
        if str in kinds:
            return unicodedata.normalize("NFC", value)  # macOS keeps accents as separate marks
    return value


def _what(info: ValidationInfo) -> str:
    return info.field_name or "value"


def _path(value: object, info: ValidationInfo) -> Path:
    if isinstance(value, Path):
        path = value
    elif isinstance(value, str) and value.strip() and value.isprintable():
        path = Path(value.strip().replace("\\", "/"))
    else:
        raise InputError(f'{value!r} is not a file name. Write one in quotes, such as "phi.csv".')
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    return Path((info.context or {}).get("folder", "")) / path


Frequency = Annotated[float, BeforeValidator(lambda v, info: parse_frequency(v, _what(info)))]
"""Hertz, from "3 GHz"."""

Length = Annotated[float, BeforeValidator(lambda v, info: parse_length(v, _what(info)))]
"""Metres, from "32 mil": a height, width or drill. A bare 0.8 is refused as a likely 0.8 mm."""

Size = Annotated[float, BeforeValidator(lambda v, info: parse_size(v, _what(info)))]
"""Metres, for a board or an array. A bare 0.3 is metres; a bare 300 is refused."""

Copper = Annotated[float, BeforeValidator(lambda v, info: parse_copper(v, _what(info)))]
"""Metres, from "1 oz" or "35 um"."""

SpecPath = Annotated[Path, BeforeValidator(_path)]
"""A file named relative to the spec, with either kind of slash."""


def _some_jobs(jobs: int | None) -> int | None:
    if jobs == 0:
        raise InputError("Give a number of processes, or -1 for one on every core.")
    if jobs and jobs > MAX_JOBS:
        raise InputError(f"{jobs} processes are beyond the limit of {MAX_JOBS}. Give -1, or fewer.")
    return jobs


Jobs = Annotated[int | None, AfterValidator(_some_jobs)]
