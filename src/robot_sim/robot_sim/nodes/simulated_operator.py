"""The scene and the control state in; a signal out, through LSL."""

import time
from pathlib import Path

from bci_acquisition.files import read_recording
from bci_core.errors import BciError
from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.pick_and_place_topics import DIALOGUE
from bci_core.nodes.selection_topics import STIMULUS, WORKPIECES
from bci_core.stimulus import DISPLAY
from robot_sim.fright_trigger import FrightTrigger
from robot_sim.nodes.sim_topics import SCENE, WISH
from robot_sim.operator import Operator
from robot_sim.settings import OperatorSettings
from robot_sim.signals.fright import Frightened
from robot_sim.signals.generator import SignalGenerator
from robot_sim.signals.outlet import Outlet
from robot_sim.signals.recorded import RecordedTrials
from robot_sim.signals.synthetic import synthetic_person
from robot_sim.viewer import Viewer

TICK_S = 0.02


class OperatorNode(LowLatencyNode[OperatorSettings]):
    def __init__(self) -> None:
        super().__init__("simulated_operator", OperatorSettings)
        settings = self.settings
        recordings = [read_recording(Path(path), settings.reading) for path in settings.recordings]
        generator: SignalGenerator = (
            RecordedTrials(recordings, settings.seed, settings.gestures.values())
            if recordings
            else synthetic_person(settings.synthetic, settings.seed)
        )
        if settings.fearful:
            generator = person = Frightened(generator, settings.seed)
            fright = FrightTrigger(settings, person)
            self.listen(SCENE, fright.see_scene)
            self.listen(topics.CONTROL_STATE, lambda status: fright.see_state(status, self.now()))
        if unknown := sorted(set(settings.gestures.values()) - set(generator.gestures)):
            raise BciError(f"the simulated operator has no signal for {', '.join(unknown)}")
        self._operator = operator = (
            self._viewer(generator) if settings.flicker else Operator(settings, generator, self.sender(WISH))
        )
        self._outlet = Outlet(settings.stream, generator, settings.emg_stream)
        self.listen(SCENE, lambda scene: operator.see_scene(scene, self.now()))
        self.listen(topics.CONTROL_STATE, lambda status: operator.see_state(status, self.now()))
        if isinstance(operator, Operator):
            self.listen(topics.CHOICES, lambda choices: operator.see_choices(choices, self.now()))
        if settings.assisted:
            self.listen(DIALOGUE, operator.see_dialogue)
        self.every(TICK_S, self._tick)

    def _viewer(self, generator: SignalGenerator) -> Viewer:
        viewer = Viewer(self.settings, generator, self.sender(WISH), self.sender(topics.EVENT))
        self.listen(STIMULUS, lambda stimulus: viewer.see_stimulus(stimulus, self.now()))
        self.listen(WORKPIECES, lambda seen: viewer.see_workpieces(seen, self.now()))
        consent = self.sender(topics.INTERLOCK)
        self.every(4 * TICK_S, lambda: consent(Interlock(DISPLAY)))
        return viewer

    def _tick(self) -> None:
        self._outlet.push()
        self._operator.tick(self.now())

    def close(self) -> None:
        time.sleep(0.3)  # liblsl can crash when an outlet goes while it is still sending


def main() -> None:
    run(OperatorNode)


if __name__ == "__main__":
    main()
