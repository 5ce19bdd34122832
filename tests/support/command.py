"""Running the bci command as a user does."""

import subprocess
import sys

BCI = [sys.executable, "-m", "bci_bringup.cli.main"]


def bci(*arguments, timeout=200, **options):
    command = [*BCI, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def refusal(*arguments, **options):
    """The one line with which the command refuses."""
    result = bci(*arguments, **options)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    line = result.stderr.strip().splitlines()[-1]
    assert line.lower().startswith("error: ")
    return line
