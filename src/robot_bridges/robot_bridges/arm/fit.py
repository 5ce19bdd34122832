"""Whether the settings fit the arm that they are for. A slip in them must not pass for a limit."""

import numpy as np

from bci_core.errors import BciError
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import ArmBridgeSettings, Box
from robot_bridges.descriptions import root_link

# A wall may lie out of reach to leave one side open, but so many reaches away it is in another unit.
_FARTHEST = 3.0
_POSTURES = 8


def check_fit(chain: Chain, settings: ArmBridgeSettings) -> None:
    workspace, zone = settings.workspace, settings.gripper_zone
    _check_box(chain, workspace, "workspace")
    if len(_open_sides(chain, workspace)) == 6:
        raise BciError(f"workspace: every wall lies beyond {_the_reach(chain)}, so it limits nothing")
    if zone:
        _check_box(chain, zone, "gripper_zone")
        if (np.maximum(zone.low_m, workspace.low_m) > np.minimum(zone.high_m, workspace.high_m)).any():
            raise BciError("gripper_zone lies outside the workspace, so the gripper could never act")
    twists = {
        name: (step.x_mm, step.y_mm, step.z_mm or step.fine_z_mm or 0.0, *step.turn_deg)
        for name, step in settings.steps.items()
    }
    for name, twist in (twists | ({"routine": (0, 0, 1, 0, 0, 0)} if settings.routine else {})).items():
        if any(twist) and not _can_move(chain, twist):
            raise BciError(
                f"the {len(chain.names)} joints from {chain.base} to {settings.arm.flange} cannot move "
                f'the tool as "{name}" asks without turning it{" otherwise" * any(twist[3:])}; '
                "that takes six, or a gantry or SCARA"
            )


def describe_frame(chain: Chain, settings: ArmBridgeSettings) -> str:
    root = root_link(settings.arm.description)
    frame = (
        chain.base if settings.arm.base or root == chain.base else f"{chain.base}, NOT {root} (see arm.base)"
    )
    text = f"steps and the workspace are in the frame {frame}, at up to {settings.limits.speed:g} m/s"
    sides = _open_sides(chain, settings.workspace)
    return text + (f"; NO WALL is within reach towards {', '.join(sides)}" if sides else "")


def _open_sides(chain: Chain, box: Box) -> list[str]:
    """Those on which the arm's reach ends before the wall."""
    sides = [("-", np.negative(box.low_m)), ("+", np.array(box.high_m))]
    return [sign + "xyz"[axis] for sign, walls in sides for axis in range(3) if walls[axis] >= chain.reach]


def _check_box(chain: Chain, box: Box, name: str) -> None:
    for key, corner in (("low_m", box.low_m), ("high_m", box.high_m)):
        if (farthest := max(map(abs, corner))) > _FARTHEST * chain.reach:
            raise BciError(f"{name}.{key}: {farthest:g} m is far beyond {_the_reach(chain)}; give metres")
    if np.linalg.norm(np.clip(0.0, box.low_m, box.high_m)) > chain.reach:
        raise BciError(f"{name}: all of it lies beyond {_the_reach(chain)}")


def _the_reach(chain: Chain) -> str:
    return f"the arm's reach of at most {chain.reach:.2f} m from {chain.base}"


def _can_move(chain: Chain, twist: tuple[float, ...]) -> bool:
    wanted = np.array(twist) / np.linalg.norm(twist)
    postures = np.random.default_rng(0).uniform(chain.lower, chain.upper, (_POSTURES, len(chain.names)))
    return any(
        # Descriptions round their right angles.
        np.linalg.norm(jacobian @ np.linalg.lstsq(jacobian, wanted)[0] - wanted) < 1e-4
        for jacobian in map(chain.jacobian, postures)
    )
