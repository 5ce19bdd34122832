"""Fits driving to the model: the ramp's length, and the strength that a bridge may drive by."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot
from bci_core.choices import NEXT
from bci_decoding.model import Model
from bci_decoding.settings import DecoderSettings
from bci_intent_fsm.settings import SWITCH, StateMachineSettings
from robot_bridges.teleop.settings import TeleopBridgeSettings

log = logging.getLogger("bci.tasks")


def with_fitting_ramp(robot: Robot, model: Model, machine: StateMachineSettings) -> Robot:
    """A brief event that is not drawn out into a nudge would be over before the usual ramp."""
    settings = robot.bridge.settings
    brief = model.validity.longest_s and not (machine.nudge_s and machine.lists)
    if not (brief and isinstance(settings, TeleopBridgeSettings)):
        return robot
    fitted = settings.model_copy(update={"ramp_s": min(settings.ramp_s, settings.brief_ramp_s)})
    nodes = tuple(node.but(settings=fitted) if node.settings is settings else node for node in robot.nodes)
    return replace(robot, bridge=robot.bridge.but(settings=fitted), nodes=nodes)


def with_strength(
    decoder: NodeSpec[DecoderSettings], robot: Robot, model: Model, gestures: Mapping[str, str]
) -> NodeSpec[DecoderSettings]:
    """Refuses a model that cannot tell it."""
    if not (robot.proportional or decoder.settings.strength):
        return decoder
    from bci_decoding.online.strength import faint_gestures

    used = [label for role, label in gestures.items() if role not in (SWITCH, NEXT)]
    if faint := [label for label in faint_gestures(model) if label in used]:
        log.warning("too faint beside rest to show a strength, so always slow: %s", ", ".join(faint))
    return decoder.but(settings=decoder.settings.model_copy(update={"strength": True}))
