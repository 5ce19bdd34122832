"""A whole task without ROS, faster than real time, wired from the same plan as a live run."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bci_bringup.tasks.control import fit_control
from bci_bringup.tasks.driving import with_fitting_ramp
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.schemes import plan_machine
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import load_task
from bci_core.choices import Choices
from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_core.moment import Moment
from bci_core.recording import Recording
from bci_decoding.model import Model
from bci_intent_fsm.machine import StateMachine
from benchmarks._decodes import START, Decode, Decoding, perfect
from benchmarks._plants import PlantType
from robot_sim.fright_trigger import FrightTrigger
from robot_sim.operator import Operator
from robot_sim.referee import Referee
from robot_sim.signals.fright import Frightened
from robot_sim.signals.generator import SignalGenerator
from robot_sim.signals.recorded import RecordedTrials
from robot_sim.signals.synthetic import synthetic_person


def attempt(
    name: str,
    folder: Path,
    plant_type: PlantType,
    decode: Decode | None = None,
    changes: Mapping[str, Any] | None = None,
    generator: SignalGenerator | None = None,
    gestures: dict[str, str] | None = None,
    wishes: list[str] | None = None,
    model: Model | None = None,
) -> dict[str, Any]:
    """The referee's result, with the bridge's refusals. `wishes` fills with what the operator meant.

    With a `model`, the scheme and the gestures follow from it, as in a live run.
    """
    task = load_task(name, changes or {})
    robot = plan_robot(task, folder, use_sim_time=False)
    if model:
        task, gestures = fit_control(task, robot, model)
    scheme = plan_machine(task, robot, gestures or task.file.default_gestures).settings
    robot = with_fitting_ramp(robot, model, scheme) if model else robot
    settings = {node.name: node.settings for node in source_nodes(task, scheme)}
    generator = generator or synthetic_person(task.arguments.synthetic, 0)
    decode, now, shown = decode or perfect(), Moment(START, START), Choices()
    refusals: list[str] = []
    machine = StateMachine(scheme.model_copy(update={"interlocks": ()}))
    referee = Referee(settings["referee"], now.steady)
    plant = plant_type(robot, now, refusals.append)

    def announce(wish: Event) -> None:
        referee.on_wish(wish)
        if wishes is not None and wish.label != REST:
            wishes.append(wish.label)

    operator = Operator(settings["simulated_operator"], generator, announce)
    fright = isinstance(generator, Frightened) and FrightTrigger(settings["simulated_operator"], generator)
    monitor = getattr(decode, "monitor", None)
    while (result := referee.result(now.steady)) is None:
        time = now.steady + plant.step_s
        now = Moment(time, time)
        fault = plant.step(now)
        assert not fault, fault
        machine.on_offer(getattr(plant, "offer", ()))
        for intent in decode(generator, time):
            if command := machine.on_intent(intent, now):
                plant.bridge.on_command(command, now)
                referee.on_command(command)
        if monitor and (interlock := monitor.interlock(time)):
            machine.on_interlock(interlock, now)
        if referee.wants_rearm:
            with suppress(BciError):
                machine.rearm(now)
        status, scene = machine.status(now), plant.world.scene()
        plant.bridge.on_state(status, now)
        referee.on_state(status, time)
        referee.on_scene(scene)
        operator.see_state(status, time)
        if (choices := machine.choices(now)) != shown:
            referee.on_choices(shown := choices)
            operator.see_choices(choices, time)
        if dialogue := getattr(plant, "dialogue", None):
            operator.see_dialogue(dialogue)
        operator.see_scene(scene, time)
        operator.tick(time)
        if fright:
            fright.see_state(status, time)
            fright.see_scene(scene)
    return result | {"refusals": refusals, "scheme": scheme.scheme_name}


def recorded_attempt(
    name: str,
    folder: Path,
    plant_type: PlantType,
    model: Model,
    replay: Recording,
    seed: int,
    wishes: list[str] | None = None,
    changes: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """As `bci demo --replay` does it."""
    generator, changes = RecordedTrials([replay], seed), {"seed": seed, **(changes or {})}
    decode = Decoding(model, generator.info)
    return attempt(name, folder, plant_type, decode, changes, generator, None, wishes, model)
