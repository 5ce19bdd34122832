"""`bci stop` and `bci rearm` find their task."""

import os
import subprocess
import sys

from std_srvs.srv import Trigger

from bci_bringup.bootstrap.workspace import installed_ros
from bci_bringup.checkout import checkout
from bci_core.messages import State
from bci_core.nodes import topics
from support.command import BCI


def run(graph, *words):
    process = graph.spawn([*BCI, *words])
    graph.until(lambda: process.poll() is not None, "the command")
    return process.returncode, process.log.read_text()


def test_stop_reaches_every_task_and_nothing_else_and_rearm_asks_which(graph):
    called, states = [], graph.collect(topics.CONTROL_STATE)
    graph.probe.create_service(Trigger, "/winch/stop", lambda _, answer: called.append(1) or answer)
    graph.start("bci_intent_fsm.nodes.state_machine", gestures={"switch": "brow"})
    remap = ["--ros-args", "-r", f"__ns:={graph.namespace}/left", "-p", "gestures.switch:=brow"]
    graph.spawn([sys.executable, "-m", "bci_intent_fsm.nodes.state_machine", *remap])
    graph.until(lambda: states and graph.probe.count_publishers(f"{graph.namespace}/left/control_state"))
    code, said = run(graph, "stop")
    assert (code, called) == (0, [])
    assert sorted(said.splitlines()) == [
        f"STOPPED: stop was requested (in {graph.namespace}{sub})" for sub in ("", "/left")
    ]
    graph.until(lambda: states[-1].state == State.STOPPED)
    code, said = run(graph, "rearm")
    assert code == 2 and f"--namespace {graph.namespace} or {graph.namespace}/left" in said


def test_a_stop_loads_nothing_but_ros(graph):
    """From the checkout's script and a bare shell, as a person would call it."""
    states = graph.collect(topics.CONTROL_STATE)
    graph.start("bci_intent_fsm.nodes.state_machine", gestures={"switch": "brow"})
    graph.until(lambda: states)
    kept = ("ROS_DOMAIN_ID", "PYTHONPYCACHEPREFIX")
    bare = {name: os.environ[name] for name in kept if name in os.environ} | {"PATH": os.defpath}
    command = [checkout() / "bci", "stop", "--namespace", graph.namespace]
    environment = (os.environ if installed_ros(os.environ) else bare) | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout) == (0, "STOPPED: stop was requested\n")
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "rclpy" in loaded and not loaded & {"typer", "pydantic", "bci_interfaces"}
