"""How long `./bci stop` takes to latch a state machine, beside a bare `import rclpy.node`.

Both start from the environment of a plain shell, in turn. The state machine is the real node.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.node import Node

from bci_bringup.checkout import checkout
from bci_core.errors import BciError
from bci_core.messages import State
from bci_core.network import claim_domain
from bci_core.nodes.topics import CONTROL_STATE

_PATIENCE_S = 30
_SETTLING_S = 0.5
_PLAIN = ("PATH", "HOME", "PYTHONPYCACHEPREFIX", "ROS_DOMAIN_ID")


def run(rounds: int = 9) -> dict[str, Any]:
    # A domain of its own, since the command stops every task that it finds.
    os.environ["ROS_DOMAIN_ID"] = str(claim_domain(range(50, 60)))
    plain = {
        name: value for name, value in os.environ.items() if name in _PLAIN or "ROS_DISTRO" in os.environ
    }
    rows = []
    for _ in range(rounds):
        with _state_machine() as probe:
            rows.append(_round(probe, plain))
    medians = {key: round(statistics.median(row[key] for row in rows), 3) for key in rows[0]}
    return {"rounds": rounds, **medians, "ratio": round(medians["stopped_s"] / medians["import_s"], 2)}


def show(result: dict[str, Any]) -> None:
    print(f"The medians of {result['rounds']} rounds")
    print("  import rclpy.node  {import_s:.2f} s".format(**result))
    print("  until STOPPED      {stopped_s:.2f} s, {ratio:.2f} times as long".format(**result))
    print("  until it exits     {exit_s:.2f} s, after looking for further tasks".format(**result))


@contextmanager
def _state_machine() -> Iterator[Node]:
    node = [
        sys.executable,
        "-m",
        "bci_intent_fsm.nodes.state_machine",
        "--ros-args",
        "-p",
        "gestures.switch:=a",
    ]
    with subprocess.Popen(node, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        rclpy.init(args=[])
        try:
            yield rclpy.create_node("probe")
        finally:
            process.terminate()
            rclpy.try_shutdown()


def _round(probe: Node, environment: dict[str, str]) -> dict[str, float]:
    states: list[State] = []
    topic = CONTROL_STATE
    probe.create_subscription(
        topic.message_type, topic.name, lambda message: states.append(topic.decode(message).state), topic.qos
    )

    def until(state: State) -> float:
        deadline = time.monotonic() + _PATIENCE_S
        while states[-1:] != [state]:
            if time.monotonic() > deadline:
                raise BciError(f"the state machine never came to {state.name}; run bci doctor")
            rclpy.spin_once(probe, timeout_sec=0.1)
        return time.monotonic()

    until(State.OFF)
    time.sleep(_SETTLING_S)
    began = time.monotonic()
    subprocess.run([sys.executable, "-c", "import rclpy.node"], env=environment, check=True)
    imported = time.monotonic()
    with subprocess.Popen([checkout() / "bci", "stop"], env=environment, stdout=subprocess.DEVNULL):
        stopped = until(State.STOPPED)
    return {
        "import_s": imported - began,
        "stopped_s": stopped - imported,
        "exit_s": time.monotonic() - imported,
    }
