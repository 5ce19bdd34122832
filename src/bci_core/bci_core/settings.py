"""Frozen, described and range-checked settings. One class serves YAML, ROS parameters and the docs."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from enum import Enum
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from bci_core.errors import BciError
from bci_core.limits import MOST_NESTING


def _topic(name: str) -> str:
    if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
        raise ValueError(f'"{name}" is no topic name; those have letters, digits and _ between slashes')
    return name


TopicName = Annotated[str, AfterValidator(_topic)]


def comma_list(given: object) -> list[str]:
    """The parts between the commas of a text, or of each text in a list, without padding or empty ones."""
    items = given if isinstance(given, list | tuple) else [given]
    return [part.strip() for item in items for part in str(item).split(",") if part.strip()]


def _two_parts(given: object) -> object:
    if isinstance(given, str) and given.count(",") != 1:
        raise ValueError(f'write "{given}" as LOW,HIGH: two numbers with a comma between')
    return given.split(",") if isinstance(given, str) else given


NumberPair = Annotated[tuple[float, float], BeforeValidator(_two_parts)]
"""It may also be given as the text LOW,HIGH."""


ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")
"""What the names of the parameters begin with that ROS gives every node. They are no settings of ours."""


class Mark(Enum):
    """For a field's `Annotated`."""

    TUNABLE = "a running node may take another value"
    GUARD = "a limit that None lifts, so a file must not leave it empty"


TUNABLE, GUARD = Mark.TUNABLE, Mark.GUARD


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def parse(cls, values: Any, where: str) -> Self:
        """Check `values`; the error names `where` they came from and the first bad key."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A misspelt key also leaves the right one missing; the misspelling is the cause.
            first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
            key = ".".join(str(part) for part in first["loc"])
            if first["type"] == "extra_forbidden":
                near = get_close_matches(str(first["loc"][-1]), cls._known_keys(), n=1)
                problem = "unknown setting" + (f'; did you mean "{near[0]}"?' if near else "")
            elif first["type"] == "missing":
                problem = "is required"
            elif first["type"] == "value_error":
                problem = first["msg"].removeprefix("Value error, ")
            else:
                problem = f"{first['msg'].replace('Input should', 'must')}, not {first['input']!r:.60}"
            raise BciError(": ".join(part for part in (where, key, problem) if part)) from None

    @classmethod
    def field_of(cls, name: str) -> FieldInfo | None:
        """The field that a dotted name sets, if there is one."""
        owner, key, rest = cls._owner_of(name)
        field = owner.model_fields.get(key)
        return field if field and (not rest or get_origin(field.annotation) is dict) else None

    @classmethod
    def misspelt(cls, name: str) -> bool:
        """Whether a dotted name is so near one of these settings that it was meant for it."""
        owner, key, _ = cls._owner_of(name)
        return key not in owner.model_fields and bool(get_close_matches(key, owner.model_fields, cutoff=0.8))

    @classmethod
    def _owner_of(cls, name: str) -> "tuple[type[Settings], str, str]":
        """The innermost group that a dotted name leads to, its key there, and what is left of the name."""
        key, _, rest = name.partition(".")
        if (field := cls.model_fields.get(key)) and (group := group_of(field)):
            inner = rest.partition(".")[2] if get_origin(field.annotation) is dict else rest
            if inner:
                return group._owner_of(inner)
        return cls, key, rest

    @classmethod
    def _known_keys(cls) -> list[str]:
        schema = cls.model_json_schema()
        groups = [schema, *schema.get("$defs", {}).values()]
        return [key for group in groups for key in group.get("properties", {})]


def group_of(field: FieldInfo) -> type[Settings] | None:
    """The settings that a field holds, alone or by name."""
    kinds = (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Settings)), None)


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings as ROS parameters with dotted names. ROS has no None and no untyped empty list."""
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        elif value is not None and value not in ([], ()):
            flat[f"{prefix}{key}"] = list(value) if isinstance(value, tuple) else value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flatten`."""
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        *groups, key = name.split(".")
        if len(groups) >= MOST_NESTING:
            raise BciError(f"{name[:40]}… is nested more than {MOST_NESTING} levels deep; check its dots")
        level = nested
        for group in groups:
            level = level.setdefault(group, {})
            if not isinstance(level, dict):
                raise BciError(f'{name}: "{group}" has a value, so it cannot hold settings too')
        level[key] = value
    return nested
