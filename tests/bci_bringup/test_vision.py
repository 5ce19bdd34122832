import json

import cv2
import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from bci_bringup.cli.app import app
from bci_core.errors import BciError
from bci_vision.photos import read_photo, write_picture
from support.beads import LAYOUTS, mask_of, photo_of
from support.board import board_photo
from support.command import refusal


def vision(*arguments):
    return CliRunner().invoke(app, ["vision", *map(str, arguments)], catch_exceptions=False).stdout


def result(*arguments):
    return json.loads(vision(*arguments, "--json"))


def test_parts_in_a_turned_12_megapixel_photo(tmp_path):
    upright = np.full((4000, 3000), 210, np.uint8)
    upright[900:1101, 500:1301] = 60
    cv2.circle(upright, (2000, 3000), 400, 60, cv2.FILLED)
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(upright)).save(tmp_path / "phone.jpg", exif=exif)
    found = result("parts", tmp_path / "phone.jpg", "--mm-per-px", 0.05, "--save", tmp_path / "drawn.jpg")
    bar, disc = found["parts"]
    assert [*bar["center"], *disc["center"]] == pytest.approx([900, 1000, 2000, 3000], abs=5)
    assert np.sort(bar["grasp"], axis=0) == pytest.approx(np.array([(900, 760), (900, 1240)]), abs=20)
    assert disc["grasp"] is None
    assert read_photo(tmp_path / "drawn.jpg").shape == (4000, 3000, 3)


def test_beads_in_a_photo_and_in_a_mask(tmp_path):
    write_picture(photo_of(LAYOUTS["T"], 10), tmp_path / "plate.png")
    write_picture(mask_of(LAYOUTS["T"], 10).astype(np.uint8), tmp_path / "mask.png")
    for arguments in ([tmp_path / "plate.png"], [tmp_path / "mask.png", "--mask"]):
        ends = [(bead[0], bead[-1]) for bead in result("beads", *arguments)["beads"]]
        assert np.ravel(ends) == pytest.approx([70, 130, 330, 130, 200, 130, 200, 340], abs=2)


def test_a_calibration_gives_parts_their_place_and_size(tmp_path):
    photo, truth = board_photo()
    write_picture(photo, tmp_path / "board.png")
    result("calibrate", tmp_path / "board.png", "--out", tmp_path / "table.yaml", "--origin-mm", -100, 0)
    photo[:] = 30
    photo[380:421, 500:701] = 200
    write_picture(photo, tmp_path / "belt.png")
    found = result("parts", tmp_path / "belt.png", "--calibration", tmp_path / "table.yaml")
    assert found["parts"][0]["center_m"] == pytest.approx(
        (truth([(600, 400)])[0] - (100, 0)) / 1000, abs=3e-4
    )
    assert found["parts"][0]["grasp"]
    assert not found["scale_assumed"]
    assert result("parts", tmp_path / "belt.png")["scale_assumed"]


def test_nothing_is_overwritten_unasked(tmp_path):
    vision("board", tmp_path / "board.png")
    with pytest.raises(BciError, match="--overwrite"):
        vision("board", tmp_path / "board.png")
    with pytest.raises(BciError, match="choose another name"):
        vision("beads", tmp_path / "board.png", "--save", tmp_path / "board.png", "--overwrite")


def test_a_file_that_is_no_image_is_refused_in_one_line(tmp_path):
    (tmp_path / "notes.jpg").write_text("words")
    assert "notes.jpg is not an image" in refusal("vision", "parts", tmp_path / "notes.jpg", "--json")
