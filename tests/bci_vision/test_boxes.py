"""Learning from boxes, on synthetic plates and with tiny backbones of random weights."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from bci_bringup.cli.app import app
from bci_core.errors import BciError
from bci_vision.beads import Bead, find_beads
from bci_vision.beads.boxes import read_boxes, score
from bci_vision.beads.examples import Example, read_examples
from bci_vision.beads.segmenter import load_segmenter
from bci_vision.photos import write_picture
from support.backbones import write_dino, write_resnet
from support.beads import SIZE, error_px, line, welded_plates

SAMPLE = Path(__file__).parent / "samples" / "segmenter-2.bci"
# Random weights hardly see ripples alone. A network on them would guess the plate's middle, half sure.
SHINE = 100


def vision(*arguments):
    words = ["vision", *map(str, arguments), "--json"]
    return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)


def write_photos(folder, names):
    folder.mkdir()
    for number, name in enumerate(names):
        picture, lines = welded_plates(number, 90 * (number % 2), shine=SHINE)
        write_picture(picture, folder / f"{name}.png")
        rows = [[0, *one.mean(axis=0) / SIZE, *(np.ptp(one, axis=0) + 24) / SIZE] for one in lines]
        np.savetxt(folder / f"{name}.txt", rows, "%.4g")
    return folder


@pytest.mark.parametrize("write_backbone", [write_resnet, write_dino])
def test_training_from_boxes_holds_out_a_video_and_finds_new_beads(tmp_path, write_backbone):
    pytest.importorskip("torch")
    photos = write_photos(tmp_path / "photos", ["a-1", "a-2", "a-3", "a-4", "b-1", "b-2"])
    options = ["--backbone", write_backbone(tmp_path / "backbone"), "--steps", 200, "--size-px", 192]
    result = vision("train", photos, "--out", tmp_path / "beads.bci", *options)
    assert (result["photos"], result["held_out"], result["boxes"]) == (6, ["b-1.png", "b-2.png"], 4)
    assert vision("score", photos, "--model", tmp_path / "beads.bci")["recall"] == 1
    picture, lines = welded_plates(99, shine=SHINE)
    segmenter = load_segmenter(tmp_path / "beads.bci")
    assert error_px(find_beads(picture, segmenter), lines) < 8
    assert not segmenter(picture)[:, :40].any() and segmenter(picture).any()


def test_version_2_runs_without_torch():
    picture, lines = welded_plates(99)
    assert error_px(find_beads(picture, load_segmenter(SAMPLE)), lines) < 8
    script = "import sys, bci_vision.beads.scoring; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("names", "held_out"),
    [
        (["1-001.jpg", "1-002.jpg", "2-001.jpg"] * 2, ["2-001.jpg"] * 2),
        (["monday/1.jpg", "monday/2.jpg", "friday/3.jpg"] * 2, ["friday/3.jpg"] * 2),
        ([f"clip_mp4-{n}_jpg.rf.{n}abc.jpg" for n in range(10)], []),
        ([f"{n}.jpg" for n in range(10)], []),
    ],
)
def test_neighbouring_frames_are_never_parted(names, held_out):
    pytest.importorskip("torch")
    from bci_vision.beads.training import hold_out

    same = np.ones((4, 4), bool)
    assert [one.name for one in hold_out([Example(name, same, same) for name in names])] == held_out


def test_a_backbone_that_will_not_do_is_named(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from bci_vision.beads.pretrained import load_backbone

    folder = write_resnet(tmp_path / "backbone")
    (folder / "model.safetensors").write_bytes(bytes(99))
    for name, cause in [
        ("large", "is not small, resnet50"),
        (tmp_path, "has no config.json"),
        (folder, "damaged"),
    ]:
        with pytest.raises(BciError, match=cause):
            load_backbone(str(name))
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    with pytest.raises(BciError, match="lab/absent could not be downloaded"):
        load_backbone("lab/absent")


@pytest.mark.parametrize(
    "text",
    [
        "0 0.5 0.5 0.2 0.8",
        "\ufeffbead\t0,5\t0,5\t0,2\t0,8\r\n\r\n",
        "0,0.5,0.5,0.2,0.8",
        "0, .5, .5, .2, .8 # mine",
    ],
)
def test_boxes_are_read_however_they_were_typed(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert read_boxes(tmp_path / "a.txt") == pytest.approx(np.array([[(0.4, 0.1), (0.6, 0.9)]]))


@given(st.lists(st.sampled_from(["0", "0.5", "nan", "-1", "320", "a", ",", "1e999"]), min_size=1, max_size=6))
def test_any_line_gives_a_box_or_names_itself(tmp_path_factory, words):
    (path := tmp_path_factory.getbasetemp() / "line.txt").write_text("\n" + " ".join(words))
    try:
        (box,) = read_boxes(path)
        assert (box[0] >= 0).all() and (box[0] < box[1]).all() and (box[1] <= 1).all()
    except BciError as error:
        assert "line 2" in str(error)


def test_a_photo_without_its_boxes_or_with_only_squat_ones_is_refused(tmp_path):
    photos = write_photos(tmp_path / "photos", ["a", "b"])
    (photos / "a.txt").unlink()
    with pytest.raises(BciError, match=r"a\.png needs its boxes"):
        read_examples(photos, photos, 96)
    (photos / "a.txt").write_text("")
    (photos / "b.txt").write_text("0 0.5 0.5 0.4 0.5")
    with pytest.raises(BciError, match="none tells where its bead runs"):
        read_examples(photos, photos, 96)


def test_a_bead_must_lie_in_its_box_and_span_it_and_counts_once():
    box = np.array([[(0.4, 0.1), (0.6, 0.9)]])
    whole, short, beside = line((50, 10), (50, 90)), line((50, 10), (50, 55)), line((63, 10), (63, 90))
    for lines, right in [([whole], 1), ([whole, whole], 1), ([short], 0), ([beside], 0), ([], 0)]:
        result = score([([Bead(points, 1) for points in lines], box, (100, 100))])
        assert (result.right, result.beads, result.boxes) == (right, len(lines), 1)
