"""The youBot's tasks without ROS, faster than real time."""

import sys
from unittest.mock import patch

from bci_bringup.checkout import checkout
from bci_bringup.tasks.flicker import with_flicker
from bci_bringup.tasks.gestures import assign_gestures
from bci_bringup.tasks.plan import plan_machine
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import load_task
from bci_core.messages import State
from bci_intent_fsm.selection.machine import SelectingMachine
from robot_sim.referee import Referee
from robot_sim.signals.ssvep import SyntheticSsvep
from robot_sim.viewer import Viewer
from support.offline import Decoding

with patch.object(sys, "path", [str(checkout()), *sys.path]):
    from benchmarks._cell import Cell
    from benchmarks.picking import pick_all

__all__ = ["attempt", "cell_of", "pick_all"]


def cell_of(name, folder, changes=None):
    return Cell(plan_robot(load_task(name, changes or {}), folder, use_sim_time=False))


def attempt(name, folder, model, changes=None, generator=None):
    """As `bci demo` does it: the referee's result, with the bridge's refusals."""
    task = load_task(name, changes or {})
    robot = plan_robot(task, folder, use_sim_time=False)
    gestures = assign_gestures(task.file.default_gestures, {}, model.reliability, model.switch)
    scheme = with_flicker(plan_machine(task, robot, gestures), model).settings
    settings = {node.name: node.settings for node in source_nodes(task, scheme)}
    generator = generator or SyntheticSsvep(task.arguments.seed)
    cell, decode = Cell(robot), Decoding(model, generator.info)
    machine = SelectingMachine(scheme.model_copy(update={"interlocks": ()}))
    referee = Referee(settings["referee"], cell.now.steady)
    viewer = Viewer(settings["simulated_operator"], generator, referee.on_wish, machine.on_event)
    while (result := referee.result(cell.now.steady)) is None:
        for _ in range(5):
            cell.step()
        now, time = cell.now, cell.now.steady
        assert cell.bridge.fault(now) == ""
        machine.on_offer(cell.bridge.offer)
        for intent in decode(generator, time):
            if command := machine.on_intent(intent, now):
                cell.bridge.on_command(command, now)
                referee.on_command(command)
        status, scene = machine.status(now), cell.world.scene()
        if status.state == State.ON:
            cell.world.start()
        cell.bridge.on_state(status, now)
        referee.on_state(status, time)
        referee.on_scene(scene)
        viewer.see_state(status, time)
        viewer.see_scene(scene, time)
        viewer.see_workpieces(cell.seen, time)
        viewer.see_stimulus(machine.stimulus, time)
        viewer.tick(time + 0.001)  # a wish comes after what prompted it
    return result | {"refusals": cell.refusals}
