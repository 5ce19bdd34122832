"""Runs a plan's nodes as processes that live and die together."""

import logging
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bci_bringup.head_start import HeadStart
from bci_bringup.tasks.node_spec import NodeSpec, node_environment, ros_command
from bci_bringup.tasks.plan import GRACE_S, Plan
from bci_core.errors import BciError
from bci_core.processes import Process, start_bound

# Ctrl-Z is among them: it would suspend this process alone, and leave the robot live and unwatched.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP)

log = logging.getLogger("bci.tasks")


def supervise(plan: Plan, head_start: HeadStart | None = None) -> bool:
    """True when a node brought the run to its end, False when it was interrupted. A death is an error."""
    running: dict[str, Process] = {}
    with _interrupts() as interrupts:
        try:
            log.info("Starting %s", ", ".join(node.name for node in plan.nodes))
            for node in plan.nodes:
                command = node_command(node, plan)
                early = head_start.take(command) if head_start and not plan.environment else None
                running[node.name] = early or spawn(command, plan)
            if head_start:
                head_start.dismiss()
            for viewer in plan.viewers:
                running[viewer.name] = spawn(viewer.command(plan.namespace), plan)
            while not interrupts:
                for node in plan.nodes:
                    if (status := running[node.name].poll()) == 0 and node.ends_run:
                        return True
                    if status is not None:
                        raise BciError(f"the {node.name} node {_fate(status)}, so the run was stopped")
                time.sleep(0.02)
            return False
        finally:
            for names in plan.stop_order:
                stop([running[name] for name in names if name in running])


@contextmanager
def _interrupts() -> Iterator[list[int]]:
    """Signals are only noted, so that a second Ctrl-C cannot cut the shutdown short."""
    received: list[int] = []
    before = {number: signal.signal(number, lambda got, _: received.append(got)) for number in _STOP_SIGNALS}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def node_command(node: NodeSpec[Any], plan: Plan) -> list[str]:
    command = ros_command(node.module, plan.namespace, node.write_parameters(plan.folder))
    return command + (["-r", f"__node:={node.name}"] if node.executable else [])


def spawn(command: list[str], plan: Plan, **options: Any) -> Process:
    return start_bound(
        command, env=node_environment() | plan.environment, **{"stdout": sys.stderr, **options}
    )


def stop(processes: Sequence[Process]) -> None:
    for process in processes:
        process.terminate()
        process.send_signal(signal.SIGCONT)
    deadline = time.monotonic() + GRACE_S
    for process in processes:
        try:
            process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _fate(status: int) -> str:
    if status < 0:
        return f"was killed by {signal.Signals(-status).name}"
    return "failed (see above)" if status else "ended"
