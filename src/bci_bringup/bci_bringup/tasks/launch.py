"""A task as `ros2 launch` starts it: from the launch configurations, which it shares with the lab's files."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from bci_bringup.reference import GROUPS, bridge_nodes
from bci_bringup.tasks.arguments import Arguments
from bci_bringup.tasks.global_parameters import SIM_TIME, GlobalParameters, is_true
from bci_bringup.tasks.node_spec import ENVIRONMENT
from bci_bringup.tasks.task import Task, load_task
from bci_core.errors import BciError

log = logging.getLogger("bci.tasks")

_PUSHED = "ros_namespace"
_NODES = {**GROUPS, "front_camera": GROUPS["camera"], "rear_camera": GROUPS["camera"]}


def describe_arguments(task: str) -> dict[str, Any]:
    """With no `task`, the defaults are left out."""
    defaults, described = task and load_task(task, {}).arguments, {}
    for name, field in Arguments.model_fields.items():
        default = getattr(defaults, name, "")
        usual = "" if default in ("", ()) else f" If empty: {str(default).lower()}."
        described[name] = f"{field.description}{usual}"
    return {"arguments": described}


def plan_launch(
    task: str, folder: str, configurations: Mapping[str, str], parameters: Sequence[Any], included: bool
) -> dict[str, Any]:
    """`parameters` are the launch's global ones: paths of files, and pairs of name and value."""
    from bci_bringup.tasks.plan import GRACE_S, make_plan

    loaded = load_launched(task, configurations, parameters, included)
    plan = make_plan(loaded, Path(folder))
    loaded.global_parameters.report()
    usual = {name: value for name, value in ENVIRONMENT.items() if name not in os.environ}
    return {
        "environment": usual | plan.environment,
        "stop_order": plan.stop_order,
        "grace_s": GRACE_S,
        "viewers": {viewer.name: viewer.command(plan.namespace) for viewer in plan.viewers},
        "nodes": {
            node.name: {
                "package": node.package,
                "program": node.program,
                "name": node.name if node.executable else None,
                "namespace": plan.namespace,
                "parameters": [str(node.write_parameters(plan.folder))],
            }
            for node in plan.nodes
        },
    }


def load_launched(
    name: str, configurations: Mapping[str, str], parameters: Sequence[Any], included: bool
) -> Task:
    from bci_bringup.tasks.bags import replays_bag

    given = {
        key: value for key, value in configurations.items() if value != "" and key not in (_PUSHED, SIM_TIME)
    }
    added = bridge_nodes(load_task(name, {}).file.bridge)
    ours = (
        key for key in given if key.partition(".")[0] in (*added, "scene", "goal") or _is_ours(key, included)
    )
    task = load_task(name, {key: given[key] for key in ours})
    namespace = _within(configurations.get(_PUSHED, ""), task.arguments.namespace)
    arguments = Arguments.parse(task.arguments.model_dump() | {"namespace": namespace}, "arguments")
    clock = [(SIM_TIME, configurations[SIM_TIME])] if configurations.get(SIM_TIME) else []
    # Whichever way it is given, a false goes over a true.
    ordered = [*clock, *parameters] if is_true(configurations.get(SIM_TIME)) else [*parameters, *clock]
    outer = GlobalParameters(ordered, arguments.ros_namespace)
    task = replace(task, arguments=arguments, global_parameters=outer)
    if any(map(outer.asks_for_sim_time, [*_NODES, *added])) and not replays_bag(task):
        raise BciError(
            f"{SIM_TIME} is true, but a person's signal and the watchdogs run on the system's clock; "
            f"include the task in a group, with the launch argument {SIM_TIME}:=false"
        )
    return task


def _is_ours(name: str, included: bool) -> bool:
    """A name that is nearly ours is passed on, to be refused, unless it can be the including file's own."""
    node, _, key = name.partition(".")
    if not key:
        near = get_close_matches(name, Arguments.model_fields, n=1, cutoff=0.8)
        if included and near and name != near[0]:
            log.warning(
                '"%s" is left to the including launch file; the task\'s argument is "%s"', name, near[0]
            )
            return False
        return bool(near)
    if included and node in _NODES and not (node.endswith("_bridge") or node == "state_machine"):
        settings = resolve_name(_NODES[node])
        ours = bool(settings.field_of(key) or settings.misspelt(key))
    else:
        ours = not included or bool(get_close_matches(node, [*_NODES, "gestures"], cutoff=0.85))
    if not ours:
        log.warning('"%s" is left to the including launch file; the task takes NODE.PARAMETER', name)
    return ours


def _within(pushed: str, own: str) -> str:
    """As ROS nests them. A lab that pushes its own `namespace` argument, which is ours too, means it once."""
    if own.startswith("/") or not pushed.strip("/"):
        return own
    pushed, own = f"/{pushed.strip('/')}", own.strip("/")
    return pushed if not own or pushed.endswith(f"/{own}") else f"{pushed}/{own}"
