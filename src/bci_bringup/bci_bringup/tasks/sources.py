"""The nodes that bring the signal."""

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
    name = task.arguments.source
    if name not in LIVE:
        return False
    try:
        asked = getattr(SOURCES.load(name), "is_live", None)
    except BciError:
        if task.arguments.host != "robot":
            raise
        return True  # it need not work here, and the person's host must agree before anything moves
    return asked is None or bool(asked(_acquisition(task, source=name).settings))


def acquisition_node(task: Task) -> NodeSpec[AcquisitionSettings]:
    """Of a live source or a file."""
    arguments = task.arguments
    if path := played_file(task):
        reading = reading_options(task).model_dump()
        listeners = 1 + bool(arguments.record) + bool(arguments.fear)
        player = _acquisition(task, source="file", file=str(path), reading=reading, listeners=listeners)
        return player.but(settings=player.settings.model_copy(update={"options": {}}), ends_run=True)
    node = _acquisition(task, source=arguments.source, stream=arguments.stream)
    if arguments.host == "robot":
        return node
    options = node.settings.source_options().model_dump(mode="json")
    return node.but(settings=node.settings.model_copy(update={"options": options}))


def source_nodes(task: Task, machine: StateMachineSettings) -> list[NodeSpec[Any]]:
    if task.arguments.source != SIMULATED:
        return [acquisition_node(task)]
    from bci_bringup.tasks.simulation import person_nodes

    # Where the task expects EMG from a second amplifier, the operator has one too.
    operator, referee = person_nodes(
        task, machine, bool(_acquisition(task, source="lsl").settings.extra_streams)
    )
    inlet, emg_stream = (
        _acquisition(task, source="lsl", stream=operator.settings.stream),
        operator.settings.emg_stream,
    )
    joining: dict[str, Any] = {"extra_streams": (emg_stream,) if emg_stream else (), "options": {}}
    return [operator, inlet.but(settings=inlet.settings.model_copy(update=joining)), referee]


def _acquisition(task: Task, **wiring: Any) -> NodeSpec[AcquisitionSettings]:
    return NodeSpec.of(task, "bci_acquisition", "acquisition", AcquisitionSettings, **wiring)
