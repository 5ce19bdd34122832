"""The parameters of the youBot's simulator."""

from typing import Literal, Self

from pydantic import Field, model_validator

from bci_core.settings import Settings
from bci_core.workpieces import WeldProcedure
from robot_bridges.youbot.settings import Driver, Torch
from robot_sim.devices.servo import ServoSettings


class BeltScene(Settings):
    parts: int = Field(10, ge=1, le=30, description="How many come along the belt.")
    defective: int = Field(2, ge=0, description="How many of them are rusty.")
    speed_mm_s: float = Field(20.0, ge=5, le=60, description="The belt's speed, from the first switching on.")
    every_s: float = Field(4.5, ge=1, le=60, description="Time from one part to the next.")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.defective > self.parts:
            raise ValueError("there cannot be more defective parts than parts")
        if self.speed_mm_s * self.every_s < 60:
            raise ValueError("the parts would be less than 60 mm apart; raise every_s")
        return self


class PlateScene(Settings):
    photo: str = Field("", description="A photo that lies on the table, in place of the drawn plate.")
    size_mm: float = Field(130.0, ge=20, le=400, description="The photo's longer side there.")
    wanted_m: tuple[float, ...] = Field((), description="x and y along its wanted bead; a task sets it.")


class YoubotSimulatorSettings(Settings):
    work: Literal["weld", "pick"] = Field(description="Whether to build the plate or the belt.")
    seed: int = Field(0, ge=0, description="For the plate's pose and wanted bead, or the parts.")
    surface_m: float = Field(-0.05, ge=-0.3, le=0.3, description="As the bridge's.")
    park_m: tuple[float, float] = Field((0.04, 0.2), description="As the bridge's; the bin stands there.")
    driver: Driver = Driver()
    servo: ServoSettings = Field(
        ServoSettings(), description="Lag and scaling are of the trajectory interface."
    )
    camera_early_s: float = Field(0.0, ge=0, le=5, description="How early its pictures are stamped.")
    torch: Torch = Torch()
    weld: WeldProcedure = WeldProcedure()
    belt: BeltScene = BeltScene()
    plate: PlateScene = PlateScene()
