"""The warm-up that fits a model to today's electrodes: its cues, and how well it did."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bci_console.calibrate.protocols import VERSION, Activity, Cue, Phase, Protocol

# With the lead-in and the rest, that stays under a minute.
_GESTURES_S = 48.0
_PREPARE_S, _LEAST_CUE_S, _REACTION_S = 1.3, 1.6, 1.0
_MOST_ROUNDS = 4
_REST = Activity(word="Sit still and relax", picture="rest", seconds=7)
_RIGHT_ENOUGH, _WRONG_AT_MOST = 0.75, 0.07


def warm_up_protocol(
    decoder: str, labels: Sequence[str], delay_s: float, protocols: Iterable[Protocol]
) -> Protocol:
    """Each gesture as often as fits, and cued as in the first of the `protocols` that has it."""
    known = sorted(protocols, key=lambda protocol: protocol.decoder != decoder)
    cues = {
        label: next((p.cues[label] for p in known if label in p.cues), None)
        or Cue(word=label.replace("_", " "), picture=label)
        for label in labels
    }
    cue_s = max(_LEAST_CUE_S, delay_s + _REACTION_S)
    rounds = int(_GESTURES_S / (len(labels) * (_PREPARE_S + cue_s)))
    trial = (Phase(show="prepare", seconds=_PREPARE_S), Phase(show="cue", seconds=cue_s))
    protocol = Protocol(
        version=VERSION,
        summary="Warm-up",
        decoder=decoder,
        cues=cues,
        trial=trial,
        rounds=2,
        everyday=(_REST,),
    )
    return protocol.model_copy(update={"rounds": min(max(rounds, 1), _MOST_ROUNDS)})


def warm_up_verdict(check: Mapping[str, Any]) -> dict[str, Any]:
    """`check` is what `bci update --check` printed. `helps` says whether the new model is the one to use."""
    before, after, false = check["before"], check["after"], check["false_commands"]
    trials = sum(before.values())
    sentences = [f"Without the warm-up, {_told(before)}."]
    if after:
        good = after["right"] >= _RIGHT_ENOUGH * trials and after["wrong"] <= _WRONG_AT_MOST * trials
        helps = good or (after["right"] > before["right"] and after["wrong"] <= before["wrong"])
        headline = "Fitted to today" if good else "The warm-up was not enough"
        sentences.append(f"With it, {_told(after)}.")
    else:
        good, helps, headline = False, True, "Fitted to today, but not scored"
        sentences.append("One trial of each gesture is too few to score the result, so practise first.")
    if false:
        good, helps, headline = False, False, "The warm-up was not enough"
    sentences.append(f"False commands in its few seconds of rest: {false or 'none'}.")
    if not good and (after or false):
        sentences.append("Reseat the electrodes and warm up again, or calibrate anew.")
    return {"good": good, "helps": helps, "headline": headline, "sentences": sentences}


def _told(counts: Mapping[str, int]) -> str:
    return "{right} of {0} gestures were right, {wrong} wrong and {missed} missed".format(
        sum(counts.values()), **counts
    )
