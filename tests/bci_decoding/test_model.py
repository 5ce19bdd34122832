import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.archive import MOST_BYTES, read_archive
from bci_core.errors import BciError
from bci_decoding.decoders import DECODERS
from bci_decoding.model import load_model, save_model
from bci_decoding.online.stream import decode
from support.models import FOLDER, altered, npy
from support.signals import flicker, gestures, scores


def test_a_loaded_model_decides_alike_and_saves_to_the_same_bytes(model, model_file, tmp_path):
    loaded, recording = load_model(model_file), gestures(seed=1, rounds=1)
    assert list(decode(loaded, recording)) == list(decode(model, recording))
    save_model(loaded, tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == model_file.read_bytes()


@pytest.mark.parametrize(
    ("name", "recording", "skip_s"),
    [
        ("face-1.bci", gestures(seed=9, channels=4, rounds=2), 0.5),
        ("ssvep-1.bci", flicker(seed=9, rounds=2), 3),
    ],
)
def test_models_of_version_1_still_work(name, recording, skip_s):
    """These files were trained on synthetic signals. Never write them anew: users hold files like them."""
    found = scores(load_model(FOLDER / name), recording, skip_s)
    assert (found.right, found.wrong, found.false_commands) == (1, 0, 0)


@pytest.mark.parametrize(
    ("members", "header", "says"),
    [
        ({}, {"version": 3, "novelty": 1}, "version 3.*upgrade"),
        ({}, {"decoder": "os:system"}, "needs the decoder"),
        ({}, {"window": 10**9}, "too long"),
        ({}, {"switch": "rest"}, "labels disagree"),
        ({}, {"channels": ["C1"]}, "do not fit"),
        ({"model.json": "[" * 10**5}, {}, "damaged"),
        ({"model.json": " " * 2**21}, {}, "more than any model"),
        ({"limits.npy": None}, {}, "do not fit"),
        ({"limits.npy": npy(np.ones((4, 5)))}, {}, "shape"),
        ({"limits.npy": npy(np.full((4, 2), np.inf))}, {}, "infinity"),
        ({"limits.npy": npy(np.array([{}]), allow_pickle=True)}, {}, "other than its numbers"),
        (
            {"limits.npy": npy(np.ones(1)).replace(b"(1,), }" + b" " * 9, b"(9999999999,), }")},
            {},
            "its numbers",
        ),
        ({"filters/0.npy": npy(np.array([[1.0, 0, 0, 1, 0, 2]]))}, {}, "not stable"),
    ],
)
def test_a_faulty_model_is_refused(model_file, tmp_path, members, header, says):
    with pytest.raises(BciError, match=says):
        load_model(altered(model_file, tmp_path / "model", members, **header))


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "model"
    with pytest.raises(BciError, match="no such model"):
        load_model(path)
    with pytest.raises(BciError, match="is a folder"):
        load_model(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(BciError, match="is a pipe"):
        load_model(tmp_path / "pipe")
    path.write_text("time,label")
    with pytest.raises(BciError, match="not a model"):
        load_model(path)
    with path.open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(BciError, match="larger than any model"):
        load_model(path)


@settings(max_examples=150)
@given(st.integers(-1500, 1500) | st.integers(0, 10**6), st.integers(1, 255), st.booleans())
def test_damage_anywhere_is_refused_or_harmless(model_file, place, flip, cut):
    content = bytearray(model_file.read_bytes())
    content[place % len(content)] ^= flip
    path = model_file.with_name("damaged")
    path.write_bytes(content[:place] if cut else content)
    try:
        loaded = load_model(path)
    except BciError:
        return
    save_model(loaded, path)
    assert path.read_bytes() == model_file.read_bytes()


def test_the_node_needs_no_training_library(model_file):
    script = (
        "import sys, pathlib, bci_decoding.nodes.decoder as n; n.load_model(pathlib.Path(sys.argv[1])); "
        "print(sorted({'sklearn', 'mne', 'torch', 'pyriemann'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, model_file], text=True).strip() == "[]"


def test_a_model_names_the_package_of_its_missing_plugin(model, model_file, tmp_path, monkeypatch):
    assert "package" not in read_archive(model_file)[0]
    with monkeypatch.context() as patch:
        patch.setitem(DECODERS._offers, "wink", {DECODERS["face"]: "wink-lab"})
        replace(model, decoder="wink").save(str(tmp_path / "model"))
        assert load_model(str(tmp_path / "model")).decoder == "wink"
    with pytest.raises(BciError, match='needs the decoder "wink" of the package wink-lab; install'):
        load_model(tmp_path / "model")
    with pytest.raises(BciError, match="damaged"):
        load_model(altered(tmp_path / "model", tmp_path / "odd", package="lab --index-url x"))


def test_saving_replaces_a_model_but_no_recording(model, model_file, tmp_path):
    path = tmp_path / "me_raw.fif"
    path.write_bytes(b"a day's work")
    with pytest.raises(BciError, match="is no model"):
        model.save(path)
    assert path.read_bytes() == b"a day's work"
    model.save(path, overwrite=True)
    model.save(path)
    assert path.read_bytes() == model_file.read_bytes()
