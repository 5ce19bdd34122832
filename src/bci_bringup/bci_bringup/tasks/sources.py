"""The nodes that bring the signal."""

import uuid
from pathlib import Path
from typing import Any

from bci_acquisition.sources import SOURCES
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_bringup.tasks.arguments import SIMULATED
from bci_bringup.tasks.calibration import reading_options
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_intent_fsm.settings import StateMachineSettings
from robot_sim.settings import OperatorSettings, RefereeSettings

LIVE = tuple(name for name in SOURCES if name != "file")


def played_file(task: Task) -> Path | None:
    """The recording or bag that `source` names, if it names one."""
    source = task.arguments.source
    if source in (SIMULATED, *LIVE):
        return None
    path = Path(source).expanduser().resolve()
    if not (source and path.exists()):
        raise BciError(f'source "{source}" is neither a file nor one of {", ".join((SIMULATED, *LIVE))}')
    return path


def is_live(task: Task) -> bool:
    """Whether the signal comes from a person, as far as can be told."""
    if task.arguments.source != "brainflow":
        return task.arguments.source in LIVE
    board = _acquisition(task, source="brainflow").settings.brainflow.board.lower()
    return not (board.startswith(("synthetic", "playback")) or board in ("-1", "-3"))


def acquisition_node(task: Task) -> NodeSpec[AcquisitionSettings]:
    """Of a live source or a file."""
    arguments = task.arguments
    if path := played_file(task):
        reading = reading_options(task).model_dump()
        listeners = 1 + bool(arguments.record) + bool(arguments.fear)
        player = _acquisition(task, source="file", file=str(path), reading=reading, listeners=listeners)
        return player.but(ends_run=True)
    return _acquisition(task, source=arguments.source, stream=arguments.stream)


def source_nodes(task: Task, machine: StateMachineSettings) -> list[NodeSpec[Any]]:
    arguments = task.arguments
    if arguments.source != SIMULATED:
        return [acquisition_node(task)]
    stream = f"simulated-operator-{uuid.uuid4().hex[:8]}"
    # Where the task expects EMG from a second amplifier, the operator has one too.
    emg_stream = f"{stream}-emg" if _acquisition(task, source="lsl").settings.extra_streams else ""
    operator = NodeSpec.of(
        task,
        "robot_sim",
        "simulated_operator",
        OperatorSettings,
        task=task.name,
        stream=stream,
        emg_stream=emg_stream,
        fearful=bool(arguments.fear) and not arguments.replay,
        gestures=machine.gestures,
        stages=machine.stages,
        held=machine.held,
        flicker=machine.flicker and machine.flicker.model_dump(),
        synthetic=arguments.synthetic,
        recordings=[str(Path(path).expanduser().resolve()) for path in arguments.replay],
        reading=reading_options(task).model_dump(),
        seed=arguments.seed,
    )
    rest_only = operator.settings.rest_only
    referee = NodeSpec.of(
        task, "robot_sim", "referee", RefereeSettings, task=task.name, held=machine.held, rest_only=rest_only
    )
    inlet = _acquisition(task, source="lsl", stream=stream)
    joining = inlet.settings.model_copy(update={"extra_streams": (emg_stream,) if emg_stream else ()})
    return [operator, inlet.but(settings=joining), referee.but(ends_run=True)]


def _acquisition(task: Task, **wiring: Any) -> NodeSpec[AcquisitionSettings]:
    return NodeSpec.of(task, "bci_acquisition", "acquisition", AcquisitionSettings, **wiring)
