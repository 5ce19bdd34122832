"""One task on two machines: `host:=person` has the signal and the page, `host:=robot` all that moves."""

import json
import zlib
from typing import Any

from bci_bringup.tasks.bags import replays_bag
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import is_real
from bci_bringup.tasks.sources import is_live
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_core.network import with_peer
from bci_intent_fsm.hosts import OTHER_HOST, HostEchoSettings
from bci_intent_fsm.settings import StateMachineSettings

# The console's flicker is timed against the signal, so both must be on one clock.
_WITH_THE_PERSON = ("simulated_operator", "acquisition", "decoder", "fear_monitor", "speech", "console")
_WHERE_ASKED_FOR = ("recorder", "visuals")


def peer_environment(task: Task) -> dict[str, str]:
    """What lets this host's nodes find the other's. Checks the two arguments."""
    host, peer = task.arguments.host, task.arguments.peer
    if host == "both":
        if peer:
            raise BciError("peer is the other of two machines, so it needs host:=person or host:=robot")
        return {}
    if replays_bag(task):
        raise BciError("a bag replays on one machine; leave host:= out")
    if not peer:
        raise BciError(f"host:={host} needs the other machine's address, as peer:=ADDRESS")
    return with_peer(peer)


def this_hosts_share(
    task: Task, nodes: list[NodeSpec[Any]], machine: StateMachineSettings
) -> list[NodeSpec[Any]]:
    if task.arguments.host == "both":
        return nodes
    run = _run(task, machine)
    if task.arguments.host == "person":
        echo = NodeSpec("bci_intent_fsm", "host_echo", HostEchoSettings(run=run))
        return [*(node for node in nodes if node.name in (*_WITH_THE_PERSON, *_WHERE_ASKED_FOR)), echo]
    return [
        _calling(node, run) if isinstance(node.settings, StateMachineSettings) else node
        for node in nodes
        if node.name not in _WITH_THE_PERSON
    ]


def _run(task: Task, machine: StateMachineSettings) -> str:
    """Each host checks only its own arguments, so the two must be the same in what those checks rest on."""
    parts = [task.name, "live signal" if is_live(task) else "no live signal"]
    parts += ["real robot" if is_real(task) else "no real robot", *["fear"] * bool(task.arguments.fear)]
    digest = zlib.crc32(json.dumps(machine.model_dump(mode="json"), sort_keys=True).encode())
    return ", ".join([*parts, f"gestures and state_machine parameters {digest:08x}"])


def _calling(machine: NodeSpec[StateMachineSettings], run: str) -> NodeSpec[StateMachineSettings]:
    wiring = {"other_host_run": run, "interlocks": (OTHER_HOST, *machine.settings.interlocks)}
    return machine.but(settings=machine.settings.model_copy(update=wiring))
