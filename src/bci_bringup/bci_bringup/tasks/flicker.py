"""Selection by flicker takes its frequencies from the model, so display and decoder cannot disagree."""

from bci_bringup.tasks.node_spec import NodeSpec
from bci_core.errors import BciError
from bci_core.stimulus import DISPLAY
from bci_decoding.model import Model
from bci_intent_fsm.selection.machine import SelectingMachine
from bci_intent_fsm.settings import StateMachineSettings


def with_flicker(
    machine: NodeSpec[StateMachineSettings], model: Model, use: tuple[str, ...] = ()
) -> NodeSpec[StateMachineSettings]:
    """The state machine of any other task is left as it is. With `use`, only those targets flicker."""
    flicker = machine.settings.flicker
    if flicker is None:
        return machine
    if model.locked or "cycles" not in model.arrays:
        raise BciError(f"this task needs a self-paced SSVEP model, such as ssvep or cca, not {model.decoder}")
    if flicker.labels:
        raise BciError("state_machine.flicker.labels and hertz follow from the model, and cannot be set")
    targets = model.labels[1:]
    # In cycles a kept sample. A target's first is its flicker, and any others are harmonics or noise.
    cycles = model.arrays["cycles"].reshape(len(targets), -1)[:, 0]
    found = sorted(zip((cycles * model.rate / model.arrays["step"]).round(6).tolist(), targets, strict=True))
    hertz, labels = zip(*(one for one in found if not use or one[1] in use), strict=True)
    changes = {
        "flicker": flicker.model_copy(update={"labels": labels, "hertz": hertz}),
        "interlocks": (*machine.settings.interlocks, DISPLAY),
    }
    settings = machine.settings.model_copy(update=changes)
    SelectingMachine(settings)  # a missing gesture shows now, not once the nodes run
    return machine.but(settings=settings)
