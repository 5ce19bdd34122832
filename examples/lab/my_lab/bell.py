"""What the bell's plan and its node share. It imports no ROS."""

from pydantic import Field

from bci_core.settings import Settings, TopicName

RING = "ring"


class BellSettings(Settings):
    topic: TopicName = Field("bell", description="Gets a std_msgs/Empty for each ring.")
    timeout_s: float = Field(0.3, gt=0, le=5, description="Silence of the state machine that is a fault.")
