"""The parameters of the hand simulator."""

from typing import Self

from pydantic import Field, model_validator

from bci_core.settings import Settings
from robot_bridges.hand.settings import Motors
from robot_sim.hand.water import Cylinder

WIDEST_MM = 95.0
"""The grasp of the hand in Lu et al. 2022."""


class CupScene(Settings):
    diameter_mm: float = Field(70.0, ge=40, le=85, description="The cup's diameter.")
    height_mm: float = Field(90.0, ge=40, le=150, description="The cup's height.")
    water_ml: float = Field(250.0, ge=0, le=850, description="In the cup at the start.")
    gap_mm: float = Field(1.0, ge=0, le=500, description="Between the cup and the beaker on its right.")

    @model_validator(mode="after")
    def _holds_its_water(self) -> Self:
        if 1e-6 * self.water_ml > self.shape.volume:
            raise ValueError(f"the cup holds only {1e6 * self.shape.volume:.0f} ml; lower water_ml")
        return self

    @property
    def shape(self) -> Cylinder:
        return Cylinder(self.diameter_mm / 2000, self.height_mm / 1000)


class HandSimulatorSettings(Settings):
    port: str = Field(description="The path at which the hand's serial port appears.")
    motors: Motors = Motors()
    speed_factor: float = Field(
        1.0, ge=0.1, le=3, description="The motors' true speed over the speed that the bridge assumes."
    )
    opening_mm: float = Field(
        WIDEST_MM, ge=0, le=WIDEST_MM, description="The width of the grasp at the start."
    )
    cup: CupScene = CupScene()
