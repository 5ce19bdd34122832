"""The parameters that a lab's launch file gives to all nodes: by SetParametersFromFile, and SetParameter."""

import logging
import re
from collections.abc import Callable, Container, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from bci_core.errors import BciError
from bci_core.settings import ROS_OWN, Settings
from bci_core.text import open_text

log = logging.getLogger("bci.tasks")

SIM_TIME = "use_sim_time"
_WATCHDOGS = ("timeout_s", "pause_s", "stop_after_s", "command_lifetime_s")
_SECTION = "ros__parameters"


class Rule(NamedTuple):
    nodes: str
    """A node's name, or a pattern with * and **."""

    key: str
    value: Any

    @property
    def name(self) -> str:
        """Of the node that it is for, or "" if it is for any."""
        return "" if "*" in (name := self.nodes.rpartition("/")[2]) else name


class GlobalParameters:
    """What is addressed to one of our nodes must be right. What is addressed to all may be another node's."""

    def __init__(self, given: Sequence[Any] = (), namespace: str = "/") -> None:
        """`given` has paths of files and pairs of name and value. The later ones win."""
        self._namespace = namespace.rstrip("/")
        self._rules = [
            rule
            for one in given
            for rule in (_read(Path(one)) if isinstance(one, str) else [Rule("/**", *one)])
        ]
        self._said: set[str] = set()
        self._used: set[str] = set()

    def for_node(
        self, name: str, settings: type[Settings], wired: Container[str], objection: Callable[[str, Any], str]
    ) -> dict[str, Any]:
        """Dotted keys and their values.

        The `wired` keys follow from the task. `objection` says why the node cannot take a value, or "".
        """
        values = {}
        for rule in (rule for rule in self._rules if not rule.key.startswith(ROS_OWN)):
            key = rule.key
            if not self._reaches(rule, name):
                if get_close_matches(rule.name, [name], cutoff=0.8) and (
                    rule.name == name or settings.field_of(key)
                ):
                    self._say(logging.WARNING, f"{rule.nodes}: {key} does NOT reach {self._namespace}/{name}")
            elif not rule.name and (key in wired or not settings.field_of(key)):
                if settings.misspelt(key) and "." in key:
                    self._say(logging.WARNING, f"{key} is nearly a parameter of {name}, and is IGNORED")
            elif not rule.name and key.endswith(_WATCHDOGS):
                self._say(
                    logging.WARNING, f"{key} is left to other nodes; to set a watchdog of ours, name its node"
                )
            # A single word such as `port` may well be another's. One of our dotted names is not.
            elif not (rule.name or "." in key) and (problem := objection(key, rule.value)):
                self._say(logging.WARNING, f"{key} is taken to be another node's, since {problem}")
            else:
                values[key] = rule.value
                self._used.add(key)
        return values

    def note(self, name: str, key: str, value: Any) -> None:
        """What the node ends up with, for a key that `for_node` gave."""
        self._say(logging.INFO, f"{name}.{key} is {value}")

    def asks_for_sim_time(self, name: str) -> bool:
        values = [rule.value for rule in self._rules if rule.key == SIM_TIME and self._reaches(rule, name)]
        return bool(values) and is_true(values[-1])

    def report(self) -> None:
        keys = {rule.key for rule in self._rules if not (rule.name or rule.key.startswith(ROS_OWN))}
        if others := sorted(keys - self._used):
            log.info("Global parameters that are left to other nodes: %s", ", ".join(others))

    def _reaches(self, rule: Rule, name: str) -> bool:
        """As in ROS, but a bare name is that node in any namespace: a limit must not be lost to a push."""
        wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
        pattern = "".join(
            wildcards.get(part, f"/{re.escape(part)}") for part in rule.nodes.split("/") if part
        )
        return rule.nodes == name or bool(re.fullmatch(pattern, f"{self._namespace}/{name}"))

    def _say(self, level: int, text: str) -> None:
        """A node is planned more than once."""
        if text not in self._said:
            self._said.add(text)
            log.log(level, "Launch parameters: %s", text)


def is_true(value: Any) -> bool:
    return str(value).lower() in ("true", "1", "yes", "y", "on")


def _read(path: Path) -> Iterator[Rule]:
    """Values stay text, as on the command line. ROS lets a file repeat a name, which a dict would lose."""
    try:
        with open_text(path) as file:
            leaves = list(_leaves(yaml.compose(file.read(), yaml.BaseLoader), ()))
    except (yaml.YAMLError, RecursionError) as error:
        raise BciError(f"{path} is not a ROS parameter file: {' '.join(str(error).split())}") from None
    for names, value in leaves:
        if _SECTION not in names:
            raise BciError(f"{path}: {'.'.join(names) or 'its content'} is not under a node's {_SECTION}")
        at = names.index(_SECTION)
        if key := ".".join(names[at + 1 :]):
            yield Rule("/".join(names[:at]), key, value)


def _leaves(node: yaml.Node | None, names: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _leaves(value, (*names, str(key.value)))
    elif isinstance(node, yaml.SequenceNode):
        yield names, [item.value for item in node.value]
    elif node is not None:
        yield names, node.value
