"""A photo as the simulated plate of `weld`."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from bci_bringup.tasks.node_spec import NodeSpec
from bci_core.errors import BciError
from bci_vision.calibration import TableCalibration
from bci_vision.pictures import Frame, Points
from bci_vision.workpieces.beads import BeadFinder, segmenter_of
from bci_vision.workpieces.settings import BeadFinderSettings
from robot_bridges.arm.line import Refusal
from robot_bridges.youbot.seam import plan_seam
from robot_bridges.youbot.settings import YoubotBridgeSettings
from robot_bridges.youbot.welder import Welder
from robot_sim.youbot.plate import plate_photo

log = logging.getLogger("bci.plan")

_CORNERS = 21


def with_wanted_bead(
    simulator: NodeSpec[Any], finder: BeadFinderSettings, bridge: YoubotBridgeSettings
) -> tuple[NodeSpec[Any], TableCalibration]:
    """And the camera's calibration. Nobody knows a photo's true beads, so one that is found is wanted."""
    plate = simulator.settings.plate
    picture, view = plate_photo(plate)
    calibration = TableCalibration.from_homography(view.homography, view.shape[::-1])
    pieces = BeadFinder(finder, calibration, None, segmenter_of(finder)).see(Frame(0, picture)).pieces
    mover, name = Welder(bridge, log.warning).mover, Path(plate.photo).name
    paths: list[Points] = []
    refusal = f"no bead is found in {name}; see what bci vision beads --least-confidence 0 makes of it"
    for piece in pieces:
        try:
            plan_seam(piece.path, bridge, mover)
            paths.append(piece.path)
        except Refusal as cause:
            refusal = f"no bead in {name} can be welded: {cause}; lower youbot_simulator.plate.size_mm"
    if not paths:
        raise BciError(refusal)
    path = paths[simulator.settings.seed % len(paths)]
    corners = path[np.unique(np.linspace(0, len(path) - 1, _CORNERS).round().astype(int))]
    plate = plate.model_copy(update={"wanted_m": tuple(corners.ravel().tolist())})
    return simulator.but(settings=simulator.settings.model_copy(update={"plate": plate})), calibration
