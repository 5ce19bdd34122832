"""`bci run` on two network namespaces of the test's own, joined by a virtual cable."""

import os
import subprocess
import sys
import time

import pytest

from support.command import BCI, patient, wrong_clock

ADDRESSES = {"person": "192.0.2.1", "robot": "192.0.2.2"}  # reserved for documentation
WATCH = """
from bci_core.nodes.base import BaseNode, run
from bci_core.settings import Settings
from robot_sim.nodes.sim_topics import SCENE

def watcher():
    node = BaseNode("watcher", Settings)
    node.listen(SCENE, lambda scene: print(scene["nose"].position, flush=True))
    return node

run(watcher)
"""


class Host:
    """With shared memory of its own, so that the cable is the only way out."""

    def __init__(self, graph, name):
        self.graph, self.name = graph, name
        prepare = "ip link set lo up && mount -t tmpfs tmpfs /dev/shm && echo up && exec sleep infinity"
        self.holder = graph.spawn(["unshare", "--net", "--mount", "sh", "-c", prepare])
        graph.until(self.holder.log.read_text, "the namespace")
        if self.holder.log.read_text() != "up\n":
            (pytest.fail if os.environ.get("CI") else pytest.skip)("needs root and iproute2")

    def inside(self, *command):
        return ["nsenter", "--net", "--mount", f"--target={self.holder.pid}", *map(str, command)]

    def ip(self, words):
        subprocess.run(self.inside("ip", *words.split()), check=True)

    def start(self, model, environment=None):
        other = next(address for name, address in ADDRESSES.items() if name != self.name)
        # So slow that the base is still on its way when the cable is cut.
        words = [f"host:={self.name}", f"peer:={other}", "teleop_bridge.drives.left.angular_z:=0.02"]
        words += ["teleop_bridge.drives.forward.linear_x:=0.01", f"model:={model}", *patient("teleop")]
        self.run = self.graph.spawn(self.inside(*BCI, "run", "teleop", *words), env=environment)

    def says(self, text):
        self.graph.until(lambda: text in self.run.log.read_text(), text)


def test_clocks_that_disagree_are_named_and_a_cut_link_stops_the_robot(graph, synthetic_model):
    person, robot = Host(graph, "person"), Host(graph, "robot")
    person.ip(f"link add cable type veth peer name cable netns {robot.holder.pid}")
    for host in (person, robot):
        host.ip(f"address add {ADDRESSES[host.name]}/24 dev cable")
        host.ip("link set cable up")
    watcher = graph.spawn(robot.inside(sys.executable, "-c", WATCH))

    def moves_within(seconds):
        before, deadline = len(watcher.log.read_text().splitlines()), time.monotonic() + seconds
        while (
            len(set(seen := watcher.log.read_text().splitlines()[before:])) < 2
            and time.monotonic() < deadline
        ):
            graph.wait(0.1)
        assert seen
        return len(set(seen)) > 1

    robot.start(synthetic_model)
    person.start(synthetic_model, wrong_clock(graph.folder, 3))
    robot.says("OFF: the person's host: the clocks disagree: its is 3.0 s ahead")
    person.run.terminate()
    person.run.wait()

    person.start(synthetic_model)
    robot.says("ON: switched on")
    assert moves_within(30)
    person.ip("link set cable down")
    robot.says("STOPPED: the person's host fell silent")
    graph.wait(0.5)
    person.ip("link set cable up")
    assert not moves_within(3)
    graph.until(
        lambda: subprocess.run(person.inside(*BCI, "rearm", "--peer", ADDRESSES["robot"])).returncode == 0
    )
    assert moves_within(30)
