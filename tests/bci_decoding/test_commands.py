import csv
import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from bci_acquisition.files import write_recording
from bci_bringup.cli.app import app
from bci_core.errors import BciError
from bci_decoding.model import load_model
from support.command import bci
from support.signals import gestures

LABELS = ("=1+1", "não, sim")


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    for seed, name in enumerate("abc"):
        write_recording(gestures(seed, LABELS, rounds=4), folder / f"{name}_raw.fif")
    unlabelled = replace(gestures(1, LABELS, rounds=4), events=())
    write_recording(unlabelled, folder / "unlabelled_raw.fif")
    unlabelled.microvolts[2] = 0
    write_recording(unlabelled, folder / "one_flat_raw.fif")
    unlabelled.microvolts[:2] = 0
    write_recording(unlabelled, folder / "flat_raw.fif")
    run("train", folder / "a_raw.fif", "--decoder", "face", "--out", folder / "model")
    return folder


def test_train_prints_one_object_and_its_progress_apart(folder, tmp_path):
    result = bci("train", folder / "a_raw.fif", "--decoder", "emg", "--out", tmp_path / "m", "--json")
    told = json.loads(result.stdout)
    assert (told["labels"], told["enough_rest"], told["synthetic"]) == (["rest", *LABELS], False, True)
    assert told["scores"]["false_per_min_bound"] > told["scores"]["false_per_min"] == 0
    assert "out of fold" in result.stderr


def test_decode_prints_whole_windows_and_reads_no_labels(folder):
    text = run("decode", folder / "model", folder / "b_raw.fif")
    assert text == run("decode", folder / "model", folder / "unlabelled_raw.fif")
    header, *rows = csv.reader(text.splitlines())
    assert header == ["time", "label", "confidence", "accepted"]
    assert 0.25 <= float(rows[0][0]) < 0.3
    assert {label for _, label, _, accepted in rows if accepted == "1"} == {"'=1+1", "não, sim"}


def test_decode_says_why_it_abstains(folder, warned):
    assert ",0,flat channel,C1 C2 C3" in run("decode", folder / "model", folder / "flat_raw.fif", "--reasons")
    assert "flat channel (C1, C2, C3" in warned()


def test_decode_says_which_channel_it_does_without(folder, warned):
    assert ",1,,C3" in run("decode", folder / "model", folder / "one_flat_raw.fif", "--reasons")
    assert "decoded without C3" in warned()


def test_evaluate_compares_decoders_on_several_test_files(folder, tmp_path):
    tests, page = (folder / "b_raw.fif", folder / "c_raw.fif"), tmp_path / "report.html"
    arguments = ("evaluate", folder / "a_raw.fif", "--test", *tests, "--decoder", "face,emg")
    told = json.loads(run(*arguments, "--report", page, "--json"))
    assert (told["decoder"], told["trials"], told["wrong"], told["signals"]) == ("face", 32, 0, "synthetic")
    assert list(told["decoders"]) == ["face", "emg"]
    assert page.read_text(encoding="utf-8").count("Confusion matrix") == 2
    assert run(*arguments).count("bits/min") == 2


def test_recentre_and_update_write_new_models(folder, tmp_path):
    run("recentre", folder / "model", folder / "b_raw.fif", "--out", tmp_path / "m")
    run("update", tmp_path / "m", folder / "c_raw.fif", "--out", tmp_path / "m", "--overwrite")
    assert len(load_model(tmp_path / "m").report.adaptations) == 3


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("--decoder mind --out new", "choose from .*face"),
        ("--decoder face --out model", "--overwrite"),
        ("--decoder face --out a_raw.fif --overwrite", "one of the recordings"),
        ("--decoder face --out no/new", "no folder"),
        ("--decoder face --out new --option window=1", 'did you mean "window_s"'),
        ("--decoder face --out new --false-per-min 0", "greater than 0"),
    ],
)
def test_mistakes_are_refused_before_any_work(folder, monkeypatch, words, says):
    monkeypatch.chdir(folder)
    with pytest.raises(BciError, match=says):
        run("train", "a_raw.fif", *words.split())
    assert not (folder / "new").exists()


def test_python_gives_the_columns_that_decode_prints(folder):
    header, *rows = csv.reader(
        run("decode", folder / "model", folder / "flat_raw.fif", "--reasons").splitlines()
    )
    columns = load_model(str(folder / "model")).decode(str(folder / "flat_raw.fif"), reasons=True)
    assert list(columns) == header
    printed = [(float(t), label.lstrip("'"), float(p), a == "1", *why) for t, label, p, a, *why in rows]
    assert printed == list(zip(*columns.values(), strict=True))
