"""Nodes that are started before the plan is made."""

import os
import subprocess
from pathlib import Path

from bci_bringup.head_start import HeadStart
from bci_bringup.tasks.node_spec import ros_command, write_ros_parameters
from bci_core.processes import GO_AHEAD

MACHINE = "bci_intent_fsm.nodes.state_machine"


def children():
    return set(Path(f"/proc/self/task/{os.getpid()}/children").read_text().split())


def test_a_node_reads_its_parameters_only_once_it_is_taken_and_the_others_are_ended(tmp_path, capfd):
    before, parameters = children(), tmp_path / "state_machine.yaml"
    with HeadStart("/early", tmp_path) as head_start:
        assert len(children() - before) == 3
        assert head_start.take(ros_command(MACHINE, "/another", parameters)) is None
        write_ros_parameters(parameters, {"gestures.up": "smile"})
        assert head_start.take(ros_command(MACHINE, "/early", parameters)).wait(100) == 2
    assert "gestures.switch is required" in capfd.readouterr().err
    assert children() == before


def test_a_node_whose_starter_has_gone_ends_without_a_word(tmp_path):
    theirs, ours = os.pipe()
    os.close(ours)
    environment = os.environ | {GO_AHEAD: str(theirs)}
    command = ros_command(MACHINE, "/", tmp_path / "absent.yaml")
    ended = subprocess.run(command, env=environment, pass_fds=[theirs], capture_output=True)
    os.close(theirs)
    assert (ended.returncode, ended.stderr) == (0, b"")
