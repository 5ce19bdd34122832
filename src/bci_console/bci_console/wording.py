"""Errors in the page's words. They are written for the command line, whose remedies the page lacks."""

import re
from pathlib import PurePath

_REMEDIES = {
    r"--rename LABEL=(?!rest)": "record more trials, or train without that gesture",
    r"--rename LABEL=rest": "choose a recording that has rest too",
    r"--channels": "reseat them, or calibrate anew",
    r"window_s": "record with a protocol of longer trials",
    r"\buse:=|gestures\.\w+:=": "choose an automatic scheme, tick the gestures to use, or calibrate more",
    r"bci gripper initialise": "switch off and press “Gripper: initialise”",
    r"\b(set|give) (acquisition\.)?unit\b": "choose its unit beside the stream",
    r"\b(set|give) (acquisition\.)?names\b": "name them when you start the console, as the tutorial shows",
}
_WORDS = {
    r"the gestures of use:=": "the ticked gestures",
    r"\bgestures\.(\w+): ": r"for \1: ",
    r"\bthe (\w+) node failed \(see above\)": r"the \1 failed",
    r"\bgripper_zone\b": "the zone where the gripper may act",
}
_COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]|:=|\bbci [a-z]+|\bset \w+\.\w+")
_IN_A_PROFILE = re.compile(r"(?<!\S)/[^;:,]*/(?:calibration|model|run|warmup)-\d[\w.-]*")
_ELSEWHERE = "whoever started the console finds the remedy in its terminal"


def for_the_page(error: str) -> str:
    """An error is its cause and then its remedies, with semicolons between."""
    error = _IN_A_PROFILE.sub(lambda path: PurePath(path[0]).name, error)
    for pattern, words in _WORDS.items():
        error = re.sub(pattern, words, error)
    cause, *remedies = error.split("; ")
    return "; ".join(dict.fromkeys([re.sub(r" \((see )?--[^)]*\)", "", cause), *map(_remedy, remedies)]))


def _remedy(clause: str) -> str:
    ours = (words for pattern, words in _REMEDIES.items() if re.search(pattern, clause))
    return next(ours, _ELSEWHERE if _COMMAND_LINE.search(clause) else clause)
