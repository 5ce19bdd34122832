import json
import os

import pytest

from bci_bringup.cli.commands.doctor import doctor
from bci_core.errors import BciError
from bci_core.network import LSL_ON_THIS_MACHINE
from support.amplifiers import Outlet, unique
from support.command import bci


def test_sound_installation_and_a_stream_found_through_the_users_lsl_file(tmp_path):
    own = tmp_path / "lsl_api.cfg"
    own.write_text(LSL_ON_THIS_MACHINE.format(session=os.environ["BCI_LSL_SESSION"]))
    cap = Outlet(unique("cap"), ["Counter", "F7"], units=None)
    try:
        result = bci("doctor", "--json", env=os.environ | {"LSLAPICFG": str(own), "BCI_LSL_SESSION": "other"})
    finally:
        cap.close()
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"]) == (0, True)
    assert {"ros", "lsl", "decoding"} <= {check["name"] for check in report["checks"] if check["ok"]}
    (stream,) = (stream for stream in report["streams"] if stream["name"] == cap.name)
    assert (stream["channels"], stream["left_out"], stream["rate"]) == (["F7"], ["Counter"], 250)
    assert "set unit" in stream["problem"]


def test_broken_parts_are_named(tmp_path, monkeypatch, capsys):
    (tmp_path / "numpy.py").write_text("raise ImportError('damaged on purpose')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(BciError, match="these checks failed: ros, lsl, decoding"):
        doctor()
    assert "FAILED decoding   ImportError: damaged on purpose; delete the folder" in capsys.readouterr().out
