"""`bci info`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_core.text import printable

if TYPE_CHECKING:
    from bci_core.recording import Recording

app = typer.Typer()


@app.command()
@reads_files
def info(
    file: Annotated[Path, typer.Argument(help="A recording or a bag.")],
    reading: ReadOptions,
    as_json: AsJson = False,
) -> None:
    """Show a recording's rate, channels and events."""
    from bci_acquisition.files import read_recording

    (print_json if as_json else _show)(_summary(read_recording(file, reading)))


def _summary(recording: "Recording") -> dict[str, Any]:
    import numpy as np

    finite = (row[np.isfinite(row)] for row in recording.microvolts)
    return {
        "rate": recording.info.rate,
        "samples": recording.samples,
        "channels": list(recording.info.names),
        "kinds": list(recording.info.kinds),
        "std_uv": [float(row.std(dtype=np.float64)) if row.size else None for row in finite],
        "events": dict(sorted(Counter(event.label for event in recording.events).items())),
        "seams": len(recording.seams),
        "synthetic": recording.synthetic,
    }


def _show(summary: dict[str, Any]) -> None:
    rate, samples = summary["rate"], summary["samples"]
    origin = ", synthetic" if summary["synthetic"] else ""
    print(f"{samples} samples at {rate:g} Hz ({samples / rate:.1f} s), seams: {summary['seams']}{origin}")
    names, labels = ([printable(text) for text in summary[key]] for key in ("channels", "events"))
    width = max(map(len, ["channel", *names, *labels]))
    print(f"\n{'channel':{width}}  kind  {'std (µV)':>10}")
    for name, kind, std in zip(names, summary["kinds"], summary["std_uv"], strict=True):
        print(f"{name:{width}}  {kind:4}  {'no values' if std is None else format(std, '.5g'):>10}")
    print(f"\n{'event':{width}}  count" if labels else "\nno events")
    for label, count in zip(labels, summary["events"].values(), strict=True):
        print(f"{label:{width}}  {count:5}")
