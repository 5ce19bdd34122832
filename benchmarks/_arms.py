"""Our two arms, and the makers' descriptions of three others from the package example-robot-data."""

from importlib.metadata import PackageNotFoundError, distribution
from typing import Any

from bci_core.errors import BciError

_OURS = {
    "aubo": {"description": "aubo_i5"},
    "elfin": {"description": "elfin5", "flange": "elfin_end_link"},
}
_THEIRS = {
    "ur": {"description": "ur_description/urdf/ur5_robot.urdf", "flange": "tool0", "tool_mm": 150},
    "kinova": {
        "description": "kinova_description/robots/kinova.urdf",
        "flange": "j2s6s200_link_6",
        "tool_rpy_deg": [180, 0, 90],
        "tool_mm": 190,
    },
    "panda": {
        "description": "panda_description/urdf/panda.urdf",
        "flange": "panda_hand",
        "tool_rpy_deg": [0, 0, 90],
        "tool_mm": 103.4,
    },
}
ARMS = (*_OURS, *_THEIRS)


def arm_of(name: str) -> dict[str, Any]:
    """The bridge's `arm` settings."""
    if name in _OURS:
        return dict(_OURS[name])
    try:
        robots = distribution("example-robot-data").locate_file(
            "cmeel.prefix/share/example-robot-data/robots"
        )
    except PackageNotFoundError:
        raise BciError(f"the {name} is in example-robot-data; ./bci test --version installs it") from None
    return _THEIRS[name] | {"description": f"{robots}/{_THEIRS[name]['description']}"}
