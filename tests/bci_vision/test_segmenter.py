"""All pictures are synthetic."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bci_core.archive import read_archive, write_archive
from bci_core.errors import BciError
from bci_vision.beads.examples import read_examples
from bci_vision.beads.segmenter import as_input, load_segmenter, save_segmenter
from bci_vision.photos import write_picture
from bci_vision.settings import SegmenterTraining
from support.beads import LAYOUTS, mask_of, photo_of

SAMPLE = Path(__file__).parent / "samples" / "segmenter-1.bci"


@pytest.fixture
def folders(tmp_path):
    photos, masks = tmp_path / "photos", tmp_path / "masks"
    photos.mkdir()
    masks.mkdir()
    for number, name in enumerate(["wave", "crossing", "ring", "H", "slanted T"]):
        write_picture(photo_of(LAYOUTS[name], 24, seed=number)[40:-40], photos / f"{number}.jpg")
        write_picture(mask_of(LAYOUTS[name], 24)[40:-40].astype(np.uint8), masks / f"{number}_mask.png")
    return photos, masks


def test_training_learns_and_the_runtime_agrees_with_torch(folders, tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from bci_vision.beads import training

    modules, fit = [], training.fit_deeplab
    monkeypatch.setattr(training, "fit_deeplab", lambda *given: modules.append(fit(*given)) or modules[0])
    examples = read_examples(*folders, 96)
    trained = training.train_segmenter(examples, SegmenterTraining(steps=60, size_px=96))
    save_segmenter(trained, tmp_path / "beads.bci")
    segmenter = load_segmenter(tmp_path / "beads.bci")
    assert (segmenter.header.photos, segmenter.header.held_out) == (4, ("4.jpg",))
    assert segmenter.header.iou > 0.5
    square = np.vstack([examples[0].picture, examples[1].picture])[:96]
    logits = modules[0](torch.from_numpy(as_input(square[None])))[0].detach().numpy()
    assert (segmenter(square) != (logits[1] > logits[0])).sum() <= 1


def test_the_large_backbone_is_resnet_50():
    torch = pytest.importorskip("torch")
    from bci_vision.beads.deeplab import DeepLab

    with torch.device("meta"):
        module = DeepLab("resnet50")
    backbone = (module.stem, module.shallow, module.deep)
    # ResNet-50's 25,557,032, less its classifier's 2,049,000.
    assert sum(weights.numel() for stage in backbone for weights in stage.parameters()) == 23_508_032


def test_version_1_runs_without_torch():
    lines = LAYOUTS["T"]
    found, true = load_segmenter(SAMPLE)(photo_of(lines, 24)), mask_of(lines, 24)
    assert (found & true).sum() / (found | true).sum() > 0.5
    script = "import sys, bci_vision.beads.segmenter; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "upgrade the suite"),
        ({"format": "other"}, "not a bead segmenter"),
        ({"training": {"size_px": 128}}, "damaged"),
        ({"training": {"size_px": 10**6}}, "size_px"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, change, cause):
    header, arrays = read_archive(SAMPLE)
    write_archive(tmp_path / "bad.bci", header | change, arrays)
    with pytest.raises(BciError, match=cause):
        load_segmenter(tmp_path / "bad.bci")


@pytest.mark.parametrize(
    "change",
    [lambda network: network[:-999], np.zeros_like, lambda network: np.where(_middle(network), 255, network)],
)
def test_a_damaged_network_is_refused(tmp_path, change):
    header, arrays = read_archive(SAMPLE)
    write_archive(tmp_path / "bad.bci", header, {"network": change(arrays["network"])})
    with pytest.raises(BciError, match="damaged"):
        load_segmenter(tmp_path / "bad.bci")


def _middle(network):
    return np.abs(np.arange(len(network)) - len(network) // 2) < 64


def test_a_missing_or_misshapen_mask_is_named(folders):
    photos, masks = folders
    write_picture(np.zeros((9, 9), np.uint8), masks / "2_mask.png")
    with pytest.raises(BciError, match=r"2_mask.png is 9 × 9, but .*2.jpg"):
        read_examples(photos, masks, 96)
    (masks / "2_mask.png").unlink()
    with pytest.raises(BciError, match=r"2.jpg needs one mask"):
        read_examples(photos, masks, 96)
