"""Message definitions in the form that a bag stores, taken from the installed .msg files."""

import json
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from bci_core.errors import BciError

SEPARATOR = "=" * 80 + "\nMSG: "

# Only a message type has a capital letter.
_NESTED_TYPE = re.compile(r"^[ \t]*(?:(\w+)/(?:msg/)?)?([A-Z]\w*)(?:\[[^\]]*\])?[ \t]+\w", re.MULTILINE)


@dataclass(frozen=True)
class Definition:
    """`text` is the .msg file of `name`, then those of the types in it. Empty where they are unknown."""

    name: str
    text: str = ""
    type_hash: str = ""


def installed(name: str) -> Definition:
    """The definition of a type such as "std_msgs/msg/Header"."""
    names, parts = [name], []
    for current in names:
        package, _, short = current.split("/")
        text = _message_file(current).read_text(encoding="utf-8")
        parts.append(text if current == name else f"{SEPARATOR}{package}/{short}\n{text}")
        nested = (f"{other or package}/msg/{kind}" for other, kind in _NESTED_TYPE.findall(text))
        names.extend(kind for kind in dict.fromkeys(nested) if kind not in names)
    return Definition(name, "\n".join(parts), _type_hash(name))


def _message_file(name: str) -> Path:
    for prefix in filter(None, [*os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]):
        if (path := Path(prefix, "share", f"{name}.msg")).is_file():
            return path
    raise BciError(
        f"the message type {name} is not installed; use ./bci, or source the workspace that has it"
    )


def _type_hash(name: str) -> str:
    description = _message_file(name).with_suffix(".json")
    hashes = json.loads(description.read_bytes())["type_hashes"] if description.is_file() else []
    return next((entry["hash_string"] for entry in hashes if entry["type_name"] == name), "")
