"""Recording and replaying through the task wiring, with the real decoder and state machine."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest

from bci_acquisition.bags.recordings import write_bag
from bci_acquisition.bags.writer import BagWriter
from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import REST, State
from bci_core.nodes import topics
from bci_core.recording import Recording
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.generator import calibrate
from robot_sim.signals.outlet import Outlet
from support.command import BCI, bci, refusal

# Not the task's defaults, so a replay can have them only from the bag.
GESTURES = {"switch": "raise_brow", "up": "smile", "down": "open_mouth"}
UNUSED = ("open", "right", "left", "forward", "backward")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    face = SyntheticFace(1)
    face.gestures = tuple(GESTURES.values())
    path = tmp_path_factory.mktemp("model") / "face.bci"
    save_model(train([calibrate(face, rounds=5)], "face"), path)
    return path


def test_replay_gives_the_live_runs_commands_at_any_speed(graph, tmp_path, model):
    face, bag, stream = SyntheticFace(2), tmp_path / "bag", graph.namespace[1:]
    graph.probe.create_timer(0.02, Outlet(stream, face).push)
    states, commands = graph.collect(topics.CONTROL_STATE), graph.collect(topics.COMMAND)
    arguments = {"source": "lsl", "stream": stream, "robot": "none", "model": model, "record": bag}
    arguments |= {f"gestures.{command}": label for command, label in GESTURES.items()}
    arguments |= {f"gestures.{command}": "none" for command in UNUSED}
    # The long timeout is for a loaded machine.
    arguments |= {
        "namespace": graph.namespace,
        "wake": 1,
        "state_machine.timeout_s": 4,
        "state_machine.repeat_after_s": 0.5,
    }
    run = graph.spawn([*BCI, "run", "move_block", *(f"{name}:={value}" for name, value in arguments.items())])

    def gesture(command, until):
        graph.wait(0.8)
        face.begin(GESTURES[command])
        graph.until(until, command)
        face.begin(REST)

    graph.until(lambda: states and states[-1].ready)
    gesture("switch", lambda: states[-1].state == State.ON)
    gesture("up", lambda: len(commands) >= 2)
    face.begin(GESTURES["up"])
    # The gesture goes on, and would repeat in a replay that left the stop out.
    assert graph.call("stop").success
    graph.wait(1)
    face.begin(REST)
    assert graph.call("rearm").success
    gesture("switch", lambda: states[-1].state == State.ON)
    gesture("down", lambda: commands[-1].name == "down")
    graph.wait(0.8)
    run.send_signal(signal.SIGINT)
    graph.until(lambda: run.poll() is not None)

    slow = bci("replay", bag, "--speed", 2, "--json")
    result = json.loads(slow.stdout)
    assert (slow.returncode, result["same"]) == (0, True), slow.stderr
    assert [(c["name"], c["repeat"]) for c in result["replayed"]] == [(c.name, c.repeat) for c in commands]
    fast = bci("replay", bag, "--speed", 100, "state_machine.timeout_s:=0.3")
    assert fast.stdout.splitlines()[-1] == f"{len(commands)} commands, the same as recorded", fast.stderr


def test_looped_bag_resets_the_state_machine_even_if_that_stalls(graph, tmp_path, model):
    face, pieces = SyntheticFace(3), []
    for label, seconds in [(REST, 2), ("raise_brow", 1), (REST, 1), ("smile", 1), (REST, 0.5)]:
        face.begin(label)
        pieces.append(face.read(round(seconds * face.info.rate)))
    write_bag(Recording(face.info, np.hstack(pieces)), tmp_path / "bag")
    states, commands = graph.collect(topics.CONTROL_STATE), graph.collect(topics.COMMAND)
    graph.start("bci_acquisition.nodes.player", bag=str(tmp_path / "bag"), speed=1000, loop=True)
    graph.start("bci_decoding.nodes.decoder", model=str(model), use_sim_time=True)
    machine = graph.start("bci_intent_fsm.nodes.state_machine", gestures=GESTURES, use_sim_time=True)
    graph.until(lambda: commands)
    machine.send_signal(signal.SIGSTOP)
    graph.wait(1)
    machine.send_signal(signal.SIGCONT)
    graph.until(lambda: len(commands) >= 3)
    # Without a reset the second switch gesture would switch off, and every other round would be silent.
    assert len({(command.name, command.stamp) for command in commands}) == 1
    assert not any("switched off" in state.reason or state.state == State.STOPPED for state in states)


@pytest.fixture
def plan(tmp_path, model):
    """The nodes that replay a bag of a run with odd settings."""
    machine = {"gestures": GESTURES, "timeout_s": 5, "vote_s": 0.4, "criteria": {"up": 0.1, "down": 0.2}}
    notes = {"task": "move_block", "model": model.name, "state_machine": json.dumps(machine)}
    BagWriter(tmp_path / "bag", notes, [model]).close()

    def plan(**arguments):
        task = load_task("move_block", {"source": str(tmp_path / "bag"), **arguments})
        return {node.name: node.settings for node in make_plan(task, tmp_path).nodes}

    return plan


def test_bag_gives_the_defaults_and_the_user_has_the_last_word(plan, tmp_path):
    nodes = plan(**{"state_machine.criteria.up": "0.9", "gestures.down": "none"})
    machine = nodes["state_machine"]
    assert Path(nodes["decoder"].model).is_relative_to(tmp_path / "bag")
    assert (machine.vote_s, machine.criteria["up"], machine.criteria["down"]) == (0.4, 0.9, 0.2)
    assert machine.gestures == {"switch": "raise_brow", "up": "smile"}


def test_bag_neither_moves_nor_rearms_a_real_robot_unasked_nor_loosens_its_limits(plan, tmp_path):
    real = {"robot": "aubo", "port": str(tmp_path / "port")}
    with pytest.raises(BciError, match="replay_moves_robot"):
        plan(**real)
    nodes = plan(**real, replay_moves_robot=True)
    assert (nodes["player"].rearm, nodes["state_machine"].timeout_s) == (False, 0.3)
    with pytest.raises(BciError, match="cannot be set"):
        plan(**real, replay_moves_robot=True, **{"player.rearm": True})
    assert "sets robot itself" in refusal("replay", tmp_path / "bag", "robot:=aubo")


def test_refuses_a_used_folder_and_a_bag_without_its_model(plan, tmp_path, model):
    with pytest.raises(BciError, match="never overwrites"):
        plan(record=str(tmp_path / "bag"))
    (tmp_path / "bag" / "attachments" / model.name).unlink()
    with pytest.raises(BciError, match="has no model with it"):
        plan()
