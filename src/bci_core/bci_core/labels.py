"""Labels that differ only in case or spaces are one label, within a file, across files and for a model."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from bci_core.messages import REST, Event
from bci_core.text import cleaned, printable

if TYPE_CHECKING:
    from bci_core.recording import Recording

log = logging.getLogger("bci.files")

RELAX, ORDINARY = f"{REST}/relax", f"{REST}/ordinary"


def label_key(label: str) -> str:
    """What all spellings of a label share. A space between digits counts: "1 12" is not "11 2"."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(cleaned(label).casefold().split()))


def as_trial(event: Event) -> Event:
    """A label such as rest/ordinary, tagged as in MNE, is rest. The whole label becomes the event's kind."""
    head, _, tag = label_key(event.label).partition("/")
    return replace(event, label=REST, kind=f"{REST}/{tag}") if head == REST and tag else event


def rest_kind(trial: Event) -> str:
    """The tag of an event that has been through `as_trial`, or ""."""
    return trial.kind.removeprefix(f"{REST}/") if trial.kind.startswith(f"{REST}/") else ""


def spelt_as(label: str, known: Iterable[str]) -> str:
    """The one among `known` that `label` stands for, or else `label` itself."""
    alike = [one for one in known if label_key(one) == label_key(label)]
    # An older model may have both spellings, and have taken "Rest" for a gesture.
    return REST if REST in alike else label if label in alike or not alike else alike[0]


def with_common_labels(
    recordings: Sequence["Recording"], known: Sequence[str] = (REST,)
) -> list["Recording"]:
    """With one spelling of each label: that in `known`, else one in lower case, else the commonest."""
    counts = Counter(event.label for recording in recordings for event in recording.events)
    groups: dict[str, list[str]] = {}
    for label, _ in counts.most_common():
        groups.setdefault(label_key(label), []).append(label)
    names: dict[str, str] = {}
    for group in groups.values():
        usual = min((cleaned(label).strip() for label in group), key=lambda label: label != label.lower())
        names |= {label: spelt_as(label if label in known else usual, known) for label in group}
    return [_relabelled(recording, names) for recording in recordings]


def _relabelled(recording: "Recording", names: dict[str, str]) -> "Recording":
    labels = {event.label for event in recording.events}
    if not (changed := sorted(label for label in labels if not label or names[label] != label)):
        return recording
    told = [
        f'"{printable(old)}" as "{printable(names[old])}"' for old in changed if old.strip() != names[old]
    ]
    if told:
        log.info("%s: taking %s", recording.name, ", ".join(told[:8]) + " and more" * (len(told) > 8))
    events = (replace(event, label=names[event.label]) for event in recording.events)
    return replace(recording, events=tuple(event for event in events if event.label))
