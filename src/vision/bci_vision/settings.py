"""The settings of the camera node, the gripper, the tracker, calibration and training."""

from pydantic import Field

from bci_core.settings import Settings, TopicName

LEAST_CONFIDENCE = 0.5
"""A bead with less is doubtful."""


class CameraSettings(Settings):
    source: str = Field(
        min_length=1, description="A USB camera (0 or /dev/video0), a photo, a folder of photos, or a video."
    )
    topic: TopicName = Field(
        "camera/image_raw", description="Where the images go; as JPEG, if it ends in /compressed."
    )
    frame_id: str = Field("camera", description="The frame named in their headers.")
    rate_hz: float = Field(15, gt=0, le=120, description="Images a second, at most.")
    width_px: int = Field(1280, ge=16, le=8192, description="Asked of a USB camera; wider images are shrunk.")
    height_px: int = Field(720, ge=16, le=8192, description="Asked of a USB camera.")
    loop: bool = Field(True, description="Whether files start again at their end.")


class Gripper(Settings):
    """Two parallel fingers, seen from above. The defaults are the youBot's."""

    finger_width_mm: float = Field(
        19, gt=0, le=500, description="A finger's size across the closing direction."
    )
    finger_thickness_mm: float = Field(
        14, gt=0, le=500, description="A finger's size along the closing direction."
    )
    closed_mm: float = Field(0, ge=0, le=500, description="The gap between the closed fingers, if any.")
    stroke_mm: float = Field(23, gt=0, le=500, description="How much the gap can grow.")
    clearance_mm: float = Field(1, ge=0, le=50, description="Kept free around a finger as it comes down.")
    friction: float = Field(0.3, gt=0, le=2, description="The coefficient between finger and part.")


class TrackerSettings(Settings):
    """Lengths are in the parts' unit; the defaults suit metres."""

    reach: float = Field(0.015, gt=0, description="How far from its expected place a part is still itself.")
    velocity: tuple[float, float] = Field((0, 0), description="The belt's, a second, until it is measured.")
    forget_s: float = Field(2, gt=0, description="How long an unseen part is remembered.")


class BoardPlacement(Settings):
    square_mm: float = Field(30, gt=0, le=1000, description="A square's side, measured on the print.")
    origin_mm: tuple[float, float] = Field((0, 0), description="The board's origin in the robot's frame.")
    angle_deg: float = Field(0, description="From the robot's x axis to the board's, anticlockwise.")


FROM_SCRATCH = ("small", "resnet50")
BOX_BACKBONE, PRETRAINED_STEPS = "facebook/dinov2-small", 1200


class SegmenterTraining(Settings):
    backbone: str = Field(
        "small",
        min_length=1,
        description="A pretrained ResNet or DINOv2, by its name on Hugging Face or its folder; "
        "or small or resnet50, to train DeepLabv3+ from scratch.",
    )
    steps: int = Field(2500, ge=1, description="Batches of 8: the paper's 500 epochs of 40 photos.")
    size_px: int = Field(
        512, ge=64, le=2048, multiple_of=16, description="Photos are scaled to this longer side."
    )
    seed: int = Field(
        0, ge=0, lt=2**32, description="The random seed for the initial weights and the batches."
    )
