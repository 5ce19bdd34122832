"""The reference of arguments and node parameters, made from their settings classes."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pkgutil import resolve_name
from typing import get_origin

from pydantic.fields import FieldInfo

from bci_core.errors import BciError
from bci_core.settings import TUNABLE, Settings, group_of

GROUPS = {
    "arguments": "bci_bringup.tasks.arguments:Arguments",
    "reading": "bci_acquisition.files.options:ReadOptions",
    "acquisition": "bci_acquisition.sources.settings:AcquisitionSettings",
    "recorder": "bci_acquisition.bags.settings:RecorderSettings",
    "player": "bci_acquisition.bags.settings:PlayerSettings",
    "decoder": "bci_decoding.settings:DecoderSettings",
    "fear_monitor": "bci_decoding.settings:FearMonitorSettings",
    "state_machine": "bci_intent_fsm.settings:StateMachineSettings",
    "host_echo": "bci_intent_fsm.hosts:HostEchoSettings",
    "camera": "bci_vision.settings:CameraSettings",
    "console": "bci_console.settings:ConsoleSettings",
    "visuals": "bci_console.settings:VisualsSettings",
    "speech": "bci_console.settings:SpeechSettings",
    "bead_finder": "bci_vision.workpieces.settings:BeadFinderSettings",
    "part_finder": "bci_vision.workpieces.settings:PartFinderSettings",
    "object_finder": "bci_vision.objects.settings:ObjectFinderSettings",
    "arm_bridge": "robot_bridges.arm.settings:ArmBridgeSettings",
    "hand_bridge": "robot_bridges.hand.settings:HandBridgeSettings",
    "teleop_bridge": "robot_bridges.teleop.settings:TeleopBridgeSettings",
    "youbot_bridge": "robot_bridges.youbot.settings:YoubotBridgeSettings",
    "arm_simulator": "robot_sim.settings:ArmSimulatorSettings",
    "hand_simulator": "robot_sim.hand.settings:HandSimulatorSettings",
    "base_simulator": "robot_sim.settings:BaseSimulatorSettings",
    "youbot_simulator": "robot_sim.youbot.settings:YoubotSimulatorSettings",
    "simulated_camera": "robot_sim.camera:SimulatedCameraSettings",
    "simulated_operator": "robot_sim.settings:OperatorSettings",
    "referee": "robot_sim.settings:RefereeSettings",
}
_SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def settings_named(name: str) -> type[Settings]:
    """Of one of our nodes, of a node of an installed bridge, or the options of another plugin."""
    from bci_bringup.catalogue import plugins_of

    if name in GROUPS:
        found: type[Settings] = resolve_name(GROUPS[name])
        return found
    offered: dict[str, type[Settings]] = {}
    for kind in ("decoder", "source", "scheme", "bridge"):
        for one in (plugins := plugins_of(kind)):
            if kind == "bridge":
                with suppress(BciError):
                    offered |= bridge_nodes(one)
            elif one == name:
                return getattr(plugins.load(name), "options" if kind == "decoder" else "Options", Settings)
    if name not in offered:
        nodes = ", ".join([*GROUPS, *offered])
        raise BciError(f'there is no node "{name}"; choose from {nodes}, or name a decoder, source or scheme')
    return offered[name]


def bridge_nodes(bridge: str) -> dict[str, type[Settings]]:
    """The settings of the nodes that a bridge adds to ours, which it names in `NODES`."""
    from bci_bringup.tasks.robots import BRIDGES

    return dict(getattr(BRIDGES.load(bridge), "NODES", {}))


def reference(groups: list[str]) -> str:
    """Markdown. A group of settings that several nodes share is listed under the first."""
    listed: dict[type[Settings], str] = {}
    sections = []
    for group in groups:
        settings = settings_named(group)
        listed[settings] = group
        rows = "\n".join(_rows(settings, group, "", listed))
        sections.append(f"## {group}\n\n| Name | Default | Range | Meaning |\n|---|---|---|---|\n{rows}\n")
    return "\n".join(sections)


def _rows(
    settings: type[Settings], group: str, prefix: str, listed: dict[type[Settings], str]
) -> Iterator[str]:
    for key, field in settings.model_fields.items():
        name = prefix + key
        nested = group_of(field)
        name += ".NAME" if get_origin(field.annotation) is dict else ""
        if nested is None:
            meaning = f"{field.description or ''}{' Can be set while OFF.' * (TUNABLE in field.metadata)}"
            yield f"| `{name}` | {_default(field)} | {_range(field)} | {meaning} |"
        elif nested in listed:
            yield f"| `{name}.*` | | | As `{listed[nested]}`. {field.description or ''}".rstrip() + " |"
        else:
            listed[nested] = f"{group}.{name}"
            yield from _rows(nested, group, f"{name}.", listed)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return (
        "" if value in (None, "", (), {}) else f"`{value if isinstance(value, str) else json.dumps(value)}`"
    )


def _range(field: FieldInfo) -> str:
    bounds = [(sign, getattr(rule, key, None)) for rule in field.metadata for key, sign in _SIGNS.items()]
    return ", ".join(f"{sign} {value:g}" for sign, value in bounds if value is not None)
