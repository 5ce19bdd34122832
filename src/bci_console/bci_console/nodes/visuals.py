"""ControlState, Choices, Intent and Signal in; markers for rviz and plain numbers for rqt_plot out."""

import time

import numpy as np
from geometry_msgs.msg import Point, Pose, Vector3
from std_msgs.msg import ColorRGBA, Float32, Header
from visualization_msgs.msg import Marker, MarkerArray

from bci_console.drive.choices import lines_of
from bci_console.drive.live import LiveStatus
from bci_console.settings import VisualsSettings
from bci_core.choices import Choices
from bci_core.messages import ControlState, Intent, Signal, State
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run

PLOTS = ("state", "evidence", "confidence", "abstaining", "signal_uv")
MARKERS_S = 0.2
_STATE_LEVELS = {State.STOPPED: -1, State.OFF: 0, State.ON: 1}
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_YELLOW = ColorRGBA(r=1.0, g=0.82, b=0.3, a=1.0)


class VisualsNode(BaseNode[VisualsSettings]):
    def __init__(self) -> None:
        super().__init__("visuals", VisualsSettings)
        self._live = LiveStatus()
        self._plots = {name: self.create_publisher(Float32, f"plot/{name}", 10) for name in PLOTS}
        self._markers = self.create_publisher(MarkerArray, "status_markers", 1)
        self.listen(topics.CONTROL_STATE, self._on_state)
        self.listen(topics.CHOICES, self._on_choices)
        self.listen(topics.INTENT, self._on_intent)
        self.listen(topics.SIGNAL, self._on_signal)
        self.every(MARKERS_S, self._mark)

    def _plot(self, **values: float) -> None:
        for name, value in values.items():
            self._plots[name].publish(Float32(data=float(value)))

    def _on_state(self, status: ControlState) -> None:
        self._live.on_state(status, time.monotonic())
        self._plot(state=_STATE_LEVELS[status.state])

    def _on_choices(self, choices: Choices) -> None:
        self._live.on_choices(choices, time.monotonic())
        self._mark()

    def _on_intent(self, intent: Intent) -> None:
        self._plot(evidence=intent.evidence, confidence=intent.confidence, abstaining=bool(intent.reason))

    def _on_signal(self, signal: Signal) -> None:
        if signal.samples > 1:
            self._plot(signal_uv=np.nan_to_num(signal.microvolts, posinf=0, neginf=0).std(axis=1).mean())

    def _mark(self) -> None:
        status, header = self._live.status(time.monotonic()), Header(frame_id=self.settings.frame)
        text = Marker(
            header=header,
            ns="state",
            type=Marker.TEXT_VIEW_FACING,
            text=f"{status.state.name}: {status.reason}" if status else "the state machine is silent",
            pose=Pose(position=Point(z=0.8)),
            scale=Vector3(z=0.06),
            color=_WHITE,
        )
        lines = lines_of(self._live.choices) if status else []
        choices = Marker(
            header=header,
            ns="choices",
            type=Marker.TEXT_VIEW_FACING,
            action=Marker.ADD if lines else Marker.DELETE,
            text="\n".join(lines),
            pose=Pose(position=Point(z=0.88 + 0.03 * len(lines))),
            scale=Vector3(z=0.06),
            color=_YELLOW,
        )
        markers = [text, choices]
        if len(self.settings.workspace_m) == 6:
            low, high = np.reshape(self.settings.workspace_m, (2, 3))
            markers.append(
                Marker(
                    header=header,
                    ns="workspace",
                    type=Marker.CUBE,
                    pose=Pose(position=Point(**dict(zip("xyz", ((low + high) / 2).tolist(), strict=True)))),
                    scale=Vector3(**dict(zip("xyz", (high - low).tolist(), strict=True))),
                    color=ColorRGBA(r=0.3, g=0.7, b=1.0, a=0.15),
                )
            )
        self._markers.publish(MarkerArray(markers=markers))


def main() -> None:
    run(VisualsNode)


if __name__ == "__main__":
    main()
