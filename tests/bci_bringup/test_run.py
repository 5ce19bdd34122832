"""How a running task stops: its services, Ctrl-C, and the death of any process."""

import os
import signal
from pathlib import Path

import pytest

from bci_core.messages import State
from bci_core.nodes import topics
from robot_bridges.arm.motion import LEAD_S
from robot_bridges.nodes.joint_topics import joint_states, joint_trajectory
from support.command import BCI, bci, patient

TRAJECTORY = joint_trajectory("joint_trajectory_controller/joint_trajectory")
# The operator's first step then lasts 20 s, so that there is no hurry in catching the arm on its way.
SLOW = ("arm_bridge.limits.speed:=0.01", "arm_bridge.steps.up.z_mm:=200", *patient("move_block"))


class Run:
    def __init__(self, graph, model):
        self.graph, self.states = graph, graph.collect(topics.CONTROL_STATE)
        self.joints, self.trajectories = (
            graph.collect(joint_states("joint_states")),
            graph.collect(TRAJECTORY),
        )
        self.process = graph.spawn(
            [*BCI, "run", "move_block", f"model:={model}", f"namespace:={graph.namespace}", *SLOW]
        )
        graph.until(self.moving, "the arm to move")
        children = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split()
        self.nodes = {_command(pid).split("\0")[3].rpartition(".")[2]: int(pid) for pid in children}

    def moving(self):
        return self.joints and max(map(abs, self.joints[-1].velocities.values())) > 0.005

    def ends_with(self, status):
        self.graph.until(lambda: self.process.poll() is not None, "the run to end")
        self.graph.until(lambda: not any(map(_command, self.nodes.values())), "every node to end")
        self.graph.wait(0.2)
        assert self.process.returncode == status
        assert "Traceback" not in self.process.log.read_text()


def _command(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_text()
    except OSError:
        return ""


@pytest.fixture
def run(graph, synthetic_model):
    return Run(graph, synthetic_model)


def test_stop_and_rearm_then_ctrl_c(run):
    graph = run.graph
    assert bci("stop", "--namespace", graph.namespace).stdout == "STOPPED: stop was requested\n"
    graph.until(lambda: not run.moving())
    assert not graph.call("gripper/open").success
    graph.wait(0.5)
    sent = len(run.trajectories)
    graph.wait(2)
    assert (len(run.trajectories), run.states[-1].state) == (sent, State.STOPPED)

    assert bci("rearm", "--namespace", graph.namespace).stdout == "OFF: re-armed\n"
    graph.until(run.moving, "the operator to switch on and go on")
    run.process.send_signal(signal.SIGINT)
    run.ends_with(0)
    assert run.trajectories[-1].times[-1] < LEAD_S  # it holds the braking alone
    assert not run.moving()


@pytest.mark.parametrize("node", ["decoder", "arm_bridge"])
def test_a_nodes_death_stops_the_arm_and_ends_the_run(run, node):
    os.kill(run.nodes[node], signal.SIGKILL)
    run.ends_with(2)
    assert f"error: the {node} node was killed by SIGKILL" in run.process.log.read_text()
    assert not run.moving()


def test_no_node_outlives_a_killed_supervisor(run):
    run.process.kill()
    run.ends_with(-signal.SIGKILL)


def test_a_simulated_run_stops_when_a_real_driver_shares_its_topics(run):
    run.graph.sender(joint_states("joint_states"))
    run.graph.until(lambda: run.states[-1].state == State.STOPPED)
    assert "another robot publishes" in run.states[-1].reason
