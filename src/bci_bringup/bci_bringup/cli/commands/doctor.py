"""`bci doctor`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from bci_bringup.checkup import Check, check_installation
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.ros_environment import require_ros
from bci_core.errors import BciError

if TYPE_CHECKING:
    from bci_acquisition.sources.survey import Sighting

app = typer.Typer()


@app.command()
def doctor(
    wait: Annotated[float, typer.Option(help="Seconds to look for LSL streams.")] = 2.0,
    as_json: AsJson = False,
) -> None:
    """Check the installation and list the LSL streams in sight."""
    if not 0 < wait <= 60:
        raise BciError(f"--wait must be above 0 and at most 60 seconds, not {wait:g}")
    set_up = []
    try:
        require_ros()
    except BciError as error:
        set_up.append(Check("messages", False, str(error)))
    checks = [*set_up, *check_installation()]
    streams = []
    if any(check.name == "lsl" and check.ok for check in checks):
        from bci_acquisition.sources.survey import survey

        try:
            streams = survey(wait)
        except BciError as error:
            checks.append(Check("streams", False, str(error)))
    failed = [check.name for check in checks if check.required and not check.ok]
    if as_json:
        print_json({"ok": not failed, "checks": [*map(asdict, checks)], "streams": [*map(asdict, streams)]})
    else:
        _show(checks, streams)
    if failed:
        raise BciError(f"these checks failed: {', '.join(failed)}")


def _show(checks: list[Check], streams: list["Sighting"]) -> None:
    lines = [
        f"{'ok' if check.ok else 'FAILED' if check.required else 'absent':<7}{check.name:<11}{check.detail}"
        for check in checks
    ]
    none = "No LSL stream is in sight. For one on another machine, see docs/sources.md."
    lines += ["", "LSL streams:" if streams else none]
    for stream in streams:
        rate = f"{stream.rate:g} Hz" if stream.rate else "irregular"
        lines.append(f'  "{stream.name}" on {stream.host}: {stream.type}, {stream.channel_count} ch, {rate}')
        details = {
            "signals": ", ".join(stream.channels),
            "left out": ", ".join(stream.left_out),
            "note": stream.problem,
        }
        lines += [f"      {title}: {text}" for title, text in details.items() if text]
    for line in lines:
        # Names come from the network, and must not steer the terminal.
        print("".join(letter if letter.isprintable() else "?" for letter in line))
