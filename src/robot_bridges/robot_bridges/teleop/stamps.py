"""The stamp of a twist, by which the robot judges on its own clock how long to obey it."""

from collections import defaultdict
from collections.abc import Iterable

from robot_bridges.driver_clock import DriverClock
from robot_bridges.joints import JointState
from robot_bridges.teleop.settings import Output


class Stamps:
    """A stamp from a clock that is ahead of the robot's would keep it driving after the link is cut.

    ros2_control's bases stamp a zero on arrival, which no clock can spoil. MoveIt Servo ignores such a twist,
    as other readers may, so they get the time that the robot's joint states show.
    """

    def __init__(self, output: Output, timeout_s: float) -> None:
        self._auto = output.stamp == "auto"
        self._clocks: defaultdict[frozenset[str], DriverClock] = defaultdict(lambda: DriverClock(timeout_s))
        self.timed = output.stamp == "clock" or (self._auto and "cmd_vel" not in output.topic)
        """Whether twists carry a time."""

    def see_readers(self, nodes: Iterable[str]) -> None:
        """Servo's input may have been remapped to cmd_vel."""
        self.timed |= self._auto and any("servo" in name.rpartition("/")[2].lower() for name in nodes)

    def hear(self, state: JointState, now: float) -> None:
        """Devices on other computers may share the topic. Each is known by its joints."""
        self._clocks[frozenset(state.positions)].hear(state.stamp, now)

    def offset(self) -> float | None:
        """The robot's clock minus steady time. Of several, the one behind, which errs towards stopping."""
        offsets = (clock.offset() for clock in self._clocks.values())
        return min((offset for offset in offsets if offset is not None), default=None)

    def stamp(self, steady: float, system: float) -> float:
        """For the present moment on our two clocks."""
        if not self.timed:
            return 0.0
        offset = self.offset()
        return system if offset is None else steady + offset
