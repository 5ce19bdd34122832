"""What a profile's models and recordings hold. A file is read again only when it has changed."""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag
from bci_console.calibrate.session import DISCARDED
from bci_console.people.profiles import FRIGHTS
from bci_console.wording import for_the_page
from bci_core.errors import BciError
from bci_core.labels import as_trial
from bci_core.messages import FEAR, REST, Event

Entry = dict[str, Any]


def model_entry(path: Path) -> Entry:
    from bci_console.calibrate.verdict import verdict_of  # its libraries take seconds to load

    return _entry(verdict_of, path)


def monitor_entry(path: Path) -> Entry:
    from bci_console.calibrate.verdict import monitor_verdict

    return _entry(monitor_verdict, path)


def recording_entry(path: Path) -> Entry:
    return _entry(_contents, path)


def library_of(models: tuple[Path, ...], recordings: tuple[Path, ...], *_: object) -> dict[str, list[Entry]]:
    return {"models": [*map(model_entry, models)], "recordings": [*map(recording_entry, recordings)]}


def likely_recordings(model: Entry, recordings: list[Entry]) -> list[Entry]:
    """For a model whose origin is not noted: the older ones of its kind, if they hold all its gestures."""

    def time_of(entry: Entry) -> str:
        return str(entry["name"].partition("-")[2])

    fitting = (own for own in recordings if "error" not in own and own["decoder"] == model.get("decoder"))
    older = [own for own in fitting if time_of(own) <= time_of(model)]
    held = {label for own in older for label in own["trials"]}
    return older if all(gesture["label"] in held for gesture in model.get("gestures", ())) else []


def _entry(read: Callable[[Path], Entry], path: Path) -> Entry:
    """One that cannot be read has an `error`, and spoils no other."""
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        state = tuple((status.st_size, status.st_mtime_ns) for status in map(Path.stat, files))
        return {"name": path.name} | _cached(read, path, state)
    except (BciError, OSError) as error:
        return {"name": path.name, "error": for_the_page(str(error))}


@lru_cache(maxsize=1024)
def _cached(read: Callable[[Path], Entry], path: Path, state: object) -> Entry:
    return read(path)


def _contents(path: Path) -> Entry:
    bag = Bag(path)
    events = list(map(as_trial, bag.messages(Event)))
    redone = [(e.onset, e.onset + e.duration) for e in events if e.label == DISCARDED]
    kept = [e for e in events if not any(a < e.onset + e.duration and e.onset < b for a, b in redone)]
    return {
        "decoder": FEAR if path.name.endswith(FRIGHTS) else bag.notes.get("decoder", "face"),
        "trials": dict(Counter(event.label for event in kept if event.label != REST)),
        "rest_s": round(sum(event.duration for event in kept if event.label == REST)),
    }
