"""Signal and stimulus onsets in, a decision a trial out. `decode`, `evaluate` and the node share this."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bci_core.messages import REST, Event, Intent, Signal, SignalInfo
from bci_core.recording import Recording
from bci_core.validity import NO_DECISION_DUE
from bci_decoding.decoders.ssvep.locked import LockedClassifier
from bci_decoding.model import Model
from bci_decoding.online.scorer import UNFAMILIAR, Verdict, WindowScorer
from bci_decoding.preprocessing.history import History, nearest_sample
from bci_decoding.preprocessing.liveness import Liveness

NOT_WHOLE = "samples of the trial are missing"
TOO_WEAK = "too little evidence"
TOO_LATE = "the onset was told too late"
ANSWERED = "this signal has given a command already"

_KEPT_S = 10.0
_MOST_LATE_S = 2.0
_MOST_WAITING = 1000
_NUDGE_S = 1e-5


@dataclass
class _Trial:
    """`looks` are the lengths at which it is yet to be judged. `start` is set once the signal is there."""

    onset: float
    looks: list[int]
    start: int | None = None
    verdict: Verdict | None = None


class LockedDecoder:
    """Gives one decision for each onset, whether that is told before its samples or after them.

    In between it abstains every hop, to show that it is alive. A decision's `index` is where its window ends.
    """

    def __init__(self, model: Model, info: SignalInfo, where: str = "") -> None:
        self._scorer = WindowScorer(model, info, where)
        self._rate, self._preprocessor = info.rate, model.preprocessor
        self._kept = model.preprocessor.window + round(_KEPT_S * info.rate)
        self._history = History(model.preprocessor, self._scorer.rows, self._kept)
        self._liveness = Liveness(info.rate, self._scorer.rows)
        self._dead: deque[Intent] = deque()
        self._clock: deque[tuple[float, int]] = deque()
        self._trials: deque[_Trial] = deque(maxlen=_MOST_WAITING)
        self._newest = -math.inf
        self._answered: deque[tuple[int, int]] = deque(maxlen=_MOST_WAITING)

    def cue(self, event: Event) -> list[Intent]:
        """Only the onset and the duration are read."""
        self._expect(event)
        return [self._in_order(intent) for intent in self._decisions(self._history.end)]

    def push(self, signal: Signal) -> list[Intent]:
        self._scorer.check(signal)
        if not signal.samples:
            return []
        if self._clock and (signal.stamp <= self._clock[-1][0] or signal.index < self._history.end):
            # The clock or the count began anew, so what was waiting belongs to another time.
            self._clock.clear()
            self._answered.clear()
            self._trials = deque((t for t in self._trials if t.start is None), _MOST_WAITING)
            self._newest = -math.inf
        self._clock.append((signal.stamp, signal.index))
        while len(self._clock) > 1 and self._clock[1][1] < signal.index - self._kept:
            self._clock.popleft()
        between = self._signs_of_life(signal)
        self._history.push(signal)
        intents = self._decisions(signal.index)
        decided = {intent.index for intent in intents}
        intents += [intent for intent in between if intent.index not in decided]
        return [self._in_order(intent) for intent in sorted(intents, key=lambda intent: intent.index)]

    def verdicts(self, recording: Recording, events: Sequence[Event]) -> Iterator[Verdict]:
        """One for each of `events`, by onset, even where the recording ends too soon."""
        waiting, trials = deque(sorted(events, key=lambda event: event.onset)), []
        for signal in recording.chunks(25 * self._preprocessor.hop):
            while waiting and waiting[0].onset * self._rate < signal.index + signal.samples:
                trials.append(self._expect(waiting.popleft()))
            self.push(signal)
        for trial in (*trials, *map(self._expect, waiting)):
            end = nearest_sample(trial.onset * self._rate) + trial.looks[-1] if trial.verdict is None else 0
            yield trial.verdict or Verdict(Intent(end / self._rate, REST, reason=NOT_WHOLE, index=end))

    def _signs_of_life(self, signal: Signal) -> list[Intent]:
        """An abstention for each hop. Those on a dead stream are kept, since an onset may be told late."""
        if signal.index < self._history.end:
            self._dead.clear()
        while self._dead and self._dead[0].index < signal.index - self._kept:
            self._dead.popleft()
        hop = self._preprocessor.hop
        ends = range((signal.index // hop + 1) * hop, signal.index + signal.samples + 1, hop)
        intents = self._liveness.mark(signal, [self._abstention(end, NO_DECISION_DUE) for end in ends])
        self._dead.extend(intent for intent in intents if intent.reason != NO_DECISION_DUE)
        return intents

    def _expect(self, event: Event) -> _Trial:
        classifier, samples = self._scorer.classifier, event.duration * self._rate
        assert isinstance(classifier, LockedClassifier)
        trial = _Trial(
            event.onset, classifier.looks(nearest_sample(samples) if math.isfinite(samples) else 0)
        )
        self._trials.append(trial)
        return trial

    def _decisions(self, known: int) -> list[Intent]:
        """Those that have fallen due. The signal had reached the index `known` before this call."""
        intents = []
        due = [(found, trial) for trial in self._trials if self._clock and (found := self._look(trial))]
        for verdict, trial in sorted(due, key=lambda pair: pair[0].intent.index):
            trial.verdict = self._once(verdict, trial.start or 0)
            intent = trial.verdict.intent
            late = intent.accepted and known - intent.index > _MOST_LATE_S * self._rate
            intents.append(replace(intent, accepted=False, reason=TOO_LATE) if late else intent)
        self._trials = deque((trial for trial in self._trials if not trial.verdict), _MOST_WAITING)
        return intents

    def _look(self, trial: _Trial) -> Verdict | None:
        if trial.start is None:
            if trial.onset >= self._stamp(self._history.end - 1):
                return None
            stamp, index = next((c for c in reversed(self._clock) if c[0] <= trial.onset), self._clock[0])
            trial.start = index + nearest_sample((trial.onset - stamp) * self._rate)
        while (end := trial.start + trial.looks[0]) <= self._history.end:
            window = self._history.window(trial.start, end)
            if window is None:
                return Verdict(self._abstention(max(end, 0), NOT_WHOLE))
            intent, outlier_score, _ = self._scorer.verdict(window, self._stamp(end), end)
            if fault := next((dead.reason for dead in self._dead if trial.start < dead.index <= end), ""):
                return Verdict(replace(intent, reason=fault, suspect_channels=()), math.inf, True)
            if intent.reason == UNFAMILIAR:
                intent = replace(intent, reason=TOO_WEAK, suspect_channels=())
            if intent.label != REST:
                intent = replace(intent, accepted=outlier_score <= 1, evidence=1 / max(outlier_score, 1))
            if intent.accepted or len(trial.looks) == 1:
                return Verdict(intent, outlier_score, True)
            del trial.looks[0]
        return None

    def _once(self, verdict: Verdict, start: int) -> Verdict:
        """A stimulus that is told twice, as by a marker and a trigger, must not move the robot twice."""
        intent, hop = verdict.intent, self._preprocessor.hop
        if not intent.accepted:
            return verdict
        if any(min(end, intent.index) - max(first, start) > hop for first, end in self._answered):
            return Verdict(replace(intent, accepted=False, reason=ANSWERED), math.inf, True)
        self._answered.append((start, intent.index))
        return verdict

    def _stamp(self, index: int) -> float:
        stamp, first = self._clock[-1]
        return stamp + (index - first) / self._rate

    def _abstention(self, end: int, reason: str) -> Intent:
        return Intent(self._stamp(end), REST, reason=reason, index=end)

    def _in_order(self, intent: Intent) -> Intent:
        """The state machine drops an intent that is no newer than the last, as a late decision would be."""
        self._newest = max(intent.stamp, self._newest + _NUDGE_S)
        return replace(intent, stamp=self._newest)
