"""The parameters of the nodes that find a task's workpieces."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from bci_core.errors import BciError
from bci_core.settings import Settings, TopicName
from bci_core.workpieces import WeldProcedure
from bci_vision.settings import LEAST_CONFIDENCE, Gripper


class View(Settings):
    calibration: str = Field("", description="Its file from bci vision calibrate, in the arm's frame.")
    topic: TopicName = Field(
        "camera/image_raw", description="Its images; compressed ones, if it ends in /compressed."
    )
    best_effort: bool = Field(False, description="Set this for a driver that does not publish reliably.")
    latency_s: float = Field(
        0.05,
        ge=0,
        le=1,
        description="From exposure to arrival. Stamps that imply much more, or less than 0, are replaced.",
    )

    def calibration_file(self, camera: str) -> Path:
        """`camera` is this view's name among the node's parameters."""
        if not self.calibration:
            raise BciError(
                f"{camera}.calibration is not set; give it the file that bci vision calibrate writes"
            )
        return Path(self.calibration).expanduser()


class FinderSettings(Settings):
    frame_id: str = Field("arm_link_0", description="The frame of the markers for rviz.")
    surface_m: float = Field(-0.05, description="The markers' height; a task sets it.")


class BeadFinderSettings(FinderSettings):
    camera: View = View()
    segmenter: str = Field("", description="A trained segmenter's file; without one, classical detectors.")
    least_confidence: float = Field(
        LEAST_CONFIDENCE, ge=0, le=1, description="A bead with less is not offered."
    )
    moved_mm: float = Field(1.5, gt=0, le=20, description="A bead that shifts by more is a new bead.")
    smoothing_mm: float = Field(20.0, ge=0, le=100, description="The stretch over which a bead is smoothed.")
    weld: WeldProcedure = WeldProcedure()


class PartFinderSettings(FinderSettings):
    front_camera: View = View()
    rear_camera: View = View()
    method: Literal["contrast", "paper"] = Field("contrast", description="How parts are extracted.")
    unseen_s: float = Field(
        30.0, gt=0, le=600, description="How long an unseen part is kept; more than between the cameras."
    )
    gripper: Gripper = Gripper()
