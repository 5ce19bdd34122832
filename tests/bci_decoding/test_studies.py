"""`evaluate` on a saved model, and on several people."""

import csv
import json
import pickle
from pathlib import Path

import joblib
import pytest
from joblib.parallel import ThreadingBackend
from typer.testing import CliRunner

import bci_decoding as bci
from bci_acquisition.files import write_recording
from bci_bringup.cli.app import app
from bci_decoding.participants import by_person
from support.signals import gestures

LABELS = ("up", "down")
QUICK = "--decoder emg --option window_s=0.25"
PEOPLE = "=p1/a_raw.fif p2/a_raw.fif --test p2/b_raw.fif =p1/b_raw.fif --people folders --jobs 1"


def run(words):
    result = CliRunner().invoke(app, words.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """On the second day, p2 makes "up" for both cues."""
    folder = tmp_path_factory.mktemp("study")
    for seed, name in enumerate(("=p1/a", "=p1/b", "p2/a", "p2/b")):
        (folder / name).parent.mkdir(exist_ok=True)
        like = {"down": "up"} if name == "p2/b" else None
        write_recording(gestures(seed, LABELS, rounds=4, like=like), folder / f"{name}_raw.fif")
    bci.train(folder / "p2/a_raw.fif", "emg", window_s=0.25).save(folder / "me.bci")
    (folder / "p2/c_events.csv").write_text("onset,duration,label\n1,2,up\n")
    (folder / "p2/c_raw.fif").write_bytes((folder / "p2/a_raw.fif").read_bytes())
    return folder


@pytest.fixture(autouse=True)
def there(study, monkeypatch):
    monkeypatch.chdir(study)


def test_a_saved_model_gets_the_scores_of_its_training():
    trained = run(f"evaluate p2/a_raw.fif --test p2/b_raw.fif {QUICK} --json")
    assert run("evaluate --model me.bci --test p2/b_raw.fif --json") == trained
    found = json.loads(
        run("evaluate --model me.bci --test =p1/b_raw.fif p2/b_raw.fif --people folders --jobs 1 --json")
    )
    assert found["people"]["p2"]["wrong"] == json.loads(trained)["wrong"] == 0.5


def test_each_person_all_of_them_and_the_worst(tmp_path):
    outputs = f"--csv {tmp_path}/scores.csv --report {tmp_path}/page.html"
    found = json.loads(run(f"evaluate {PEOPLE} {QUICK} --json {outputs}"))
    assert [(name, own["right"], own["wrong"]) for name, own in found["people"].items()] == [
        ("=p1", 1, 0),
        ("p2", 0.5, 0.5),
    ]
    assert (found["overall"]["right"], found["worst"]["wrong"], found["worst_person"]["wrong"]) == (
        0.75,
        0.5,
        "p2",
    )
    rows = list(csv.DictReader((tmp_path / "scores.csv").read_text().splitlines()))
    assert [row["person"] for row in rows] == ["'=p1", "p2", "overall", "pooled", "worst"]
    assert [row["wrong"] for row in rows] == ["0.0", "0.5", "0.25", "0.25", "0.5"]
    assert (tmp_path / "page.html").read_text().count("Confusion matrix") == 2
    assert "worst person: trial p2, right p2, wrong p2" in run(f"evaluate {PEOPLE} {QUICK}")


def test_windows_are_compared_on_each_person_s_test(tmp_path):
    found = json.loads(run(f"evaluate {PEOPLE} --decoder fci --windows 0.3 --json --csv {tmp_path}/w.csv"))
    assert found["unit"] == "people"
    assert [own["file"] for own in found["results"][0]["runs"]] == ["=p1/b_raw.fif", "p2/b_raw.fif"]
    assert (tmp_path / "w.csv").read_text().count("\n") == 3


def test_any_back_end_of_joblib_serves(warned):
    sent = []

    class Elsewhere(ThreadingBackend):
        def submit(self, func, callback=None):
            sent.append(len(content := pickle.dumps(func)))
            return super().submit(lambda: pickle.loads(pickle.dumps(pickle.loads(content)())), callback)

    training, test = ({"a": f"=p1/{day}_raw.fif", "b": [f"p2/{day}_raw.fif"]} for day in "ab")
    with joblib.parallel_config(Elsewhere(), n_jobs=2):
        found = bci.evaluate(training, "emg", test, window_s=0.25)
    assert [row["right"] for row in found.rows()[:2]] == [1, 0.5]
    assert not warned()
    bci.train("p2/a_raw.fif", "emg", window_s=0.25)
    assert "too little rest" in warned()
    # The signals travel, not their paths.
    assert len(sent) == 2 and min(sent) > 100_000


@pytest.mark.parametrize(
    ("paths", "people", "names"),
    [
        ("d/p1/a d/p1/b d/p2/a", "folders", ["p1", "p2"]),
        ("d/p1/train/a d/p2/train/a", "folders", ["p1", "p2"]),
        ("d/x/p1/a d/y/p1/a d/y/p2/a", "folders", ["x/p1", "y/p1", "y/p2"]),
        ("d/p1/a d/p1/../p1/b", "folders", ["p1"]),
        ("d/a d/p1/a", "folders", ["d", "d/p1"]),
        ("d/S1.edf d/S2.edf", "files", ["S1.edf", "S2.edf"]),
    ],
)
def test_a_person_is_named_by_what_differs(paths, people, names):
    assert list(by_person(paths.split(), people, Path)) == names


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("p2/a_raw.fif", "--decoder NAME, or --model"),
        ("--model me.bci", "after --test"),
        ("--model me.bci --test p2/b_raw.fif --decoder emg", "leave out --decoder"),
        ("--model me.bci --test p2/b_raw.fif --false-per-min 3", "leave out --false-per-min"),
        ("--model me.bci --test p2/b_raw.fif --csv me.bci --overwrite", "another input"),
        ("--model me.bci --test p2/c_raw.fif --csv p2/c_events.csv --overwrite", "another input"),
        ("--model me.bci --test p2/b_raw.fif --csv x --report x", "a file of their own"),
        (
            f"=p1/a_raw.fif p2/a_raw.fif --test p2/b_raw.fif --people folders {QUICK}",
            "=p1: files to train on",
        ),
        (f"p2/a_raw.fif --people p2 {QUICK}", "files or folders"),
        (f"p2/c_raw.fif --people folders --jobs 1 {QUICK}", "^p2: .*no trial is labelled"),
    ],
)
def test_mistakes_are_refused(words, says):
    with pytest.raises(bci.BciError, match=says):
        run(f"evaluate {words}")
