"""Every kind of stored model: whole it answers as it did, and damaged it is refused when it is loaded."""

import json
import struct
import time
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.archive import read_archive
from bci_core.errors import BciError
from bci_decoding.decoders import DECODERS
from bci_decoding.model import load_model
from support.models import FOLDER, SAMPLES, altered, answers_of, npy, probe_of

CHANGES = {
    "missing": lambda array: None,
    "floats": lambda array: array.astype(float),
    "truths": lambda array: array.astype(bool),
    "nested": lambda array: array[None],
    "zero": np.zeros_like,
    "negative": lambda array: -array.astype(int),
    "large": lambda array: np.full(array.shape, 30_000_000),
    "short": lambda array: np.atleast_1d(array)[:-1],
    "narrow": lambda array: np.atleast_1d(array)[..., :-1],
    "last": lambda array: np.append(array.flat[:-1], array.dtype.type(120))[: array.size].reshape(
        array.shape
    ),
}


def refusal(path):
    began = time.process_time()
    with pytest.raises(BciError) as error:
        load_model(path)
    assert time.process_time() - began < 5
    assert str(error.value).isprintable() and str(error.value).startswith(str(path))
    return str(error.value)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_a_sample_gives_its_stored_answers(sample):
    found = answers_of(load_model(sample), probe_of(sample))
    with np.load(sample.with_suffix(".npz")) as stored:
        for name in ("ends", "accepted", "abstained"):
            np.testing.assert_array_equal(found[name], stored[name], name)
        np.testing.assert_allclose(found["probabilities"], stored["probabilities"], atol=1e-3)


def test_every_decoder_has_a_sample():
    assert {read_archive(sample)[0]["decoder"] for sample in SAMPLES} == set(DECODERS)


@settings(max_examples=150)
@given(st.sampled_from(SAMPLES), st.integers(0, 10**6), st.sampled_from(sorted(CHANGES)))
def test_a_changed_array_is_refused_or_decodes_to_the_end(tmp_path_factory, sample, number, change):
    arrays = read_archive(sample)[1]
    name = sorted(arrays)[number % len(arrays)]
    array = CHANGES[change](arrays[name])
    path = tmp_path_factory.getbasetemp() / "changed.bci"
    altered(sample, path, {f"{name}.npy": None if array is None else npy(array)})
    try:
        model = load_model(path)
    except BciError:
        assert "damaged" in refusal(path)
        return
    probe = probe_of(sample)
    start = replace(probe, microvolts=probe.microvolts[:, : round(4.5 * probe.info.rate)])
    assert np.isfinite(answers_of(model, start)["probabilities"]).all()


@pytest.mark.parametrize(
    ("sample", "name", "change"),
    [
        ("face", "filters/0", "nested"),
        ("face", "method/radii", "short"),
        ("face", "method/steps", "large"),
        ("face-updated", "gains", "zero"),
        ("cca", "method/thresholds", "short"),
        ("cca", "method/harmonics", "large"),
        ("ssvep", "method/window", "large"),
        ("fci", "method/columns", "last"),
        ("sfe", "method/duals", "missing"),
        ("sfe", "method/network", "large"),
        ("fear", "method/stride", "nested"),
        ("fear", "method/rate", "large"),
        ("erd-cmc", "method/cortex", "missing"),
        ("erd-cmc", "method/fresh_hz", "short"),
        ("tdca", "method/delays", "last"),
        ("tdca", "method/early_stop", "missing"),
        ("trca-plain", "method/stops", "floats"),
        ("conv-ca", "method/shape", "large"),
    ],
)
def test_what_one_window_would_not_expose_is_refused(tmp_path, sample, name, change):
    original = FOLDER / f"{sample}-1.bci"
    array = CHANGES[change](read_archive(original)[1][name])
    line = refusal(
        altered(original, tmp_path / "model", {f"{name}.npy": None if array is None else npy(array)})
    )
    assert "do not fit together" in line and "allocate" not in line


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("quiet", "short"),
        ("method/layout", "large"),
        ("method/examples", "narrow"),
        ("method/cued", "zero"),
        ("method/owners", "zero"),
        ("method/linear_owners", "large"),
        ("method/left_out", "large"),
    ],
)
def test_a_damaged_gesture_network_is_refused(tmp_path, name, change):
    original = FOLDER / "emg-ring-2.bci"
    array = CHANGES[change](read_archive(original)[1][name])
    assert "do not fit together" in refusal(
        altered(original, tmp_path / "model", {f"{name}.npy": npy(array)})
    )


@pytest.mark.parametrize("sample", ["face-1", "emg-events-2"])
def test_a_model_is_saved_in_the_oldest_version_that_holds_it(tmp_path, sample):
    load_model(FOLDER / f"{sample}.bci").save(tmp_path / "model")
    header = read_archive(tmp_path / "model")[0]
    assert header["version"] == int(sample[-1])
    assert ("slower" in header["validity"]) == ("standout" in header["findings"]) == (sample[-1] == "2")


def test_a_network_with_weights_that_are_no_numbers_is_refused(tmp_path):
    original = FOLDER / "cnn-cca-1.bci"
    network = read_archive(original)[1]["method/network"]
    middle = len(network) // 2
    network[middle : middle + 64] = 0xFF
    assert "not numbers" in refusal(
        altered(original, tmp_path / "model", {"method/network.npy": npy(network)})
    )


def test_a_newer_version_is_named_whatever_its_arrays_hold(tmp_path):
    path = altered(SAMPLES[0], tmp_path / "model", {"names.npy": npy(np.array(["a"]))}, version=3)
    assert "version 3" in refusal(path)


@pytest.mark.parametrize("place", [32, 46 + len("method/calm.np")])
def test_no_optional_array_goes_missing_unnoticed(tmp_path, place):
    """In the list of contents, a longer comment swallows the next entry, and another ending hides one."""
    content = bytearray((FOLDER / "fear-1.bci").read_bytes())
    entry = content.rindex(b"method/margin.npy" if place == 32 else b"method/calm.npy") - 46
    content[entry + place] ^= 0x80 if place == 32 else 1
    (tmp_path / "model").write_bytes(content)
    assert "damaged" in refusal(tmp_path / "model")


def test_a_bomb_is_refused_whether_or_not_it_owns_up(tmp_path):
    path = tmp_path / "model"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("model.json", json.dumps({}))
        with archive.open("limits.npy", "w") as member:
            for _ in range(257):
                member.write(bytes(2**20))
    assert "more than any model" in refusal(path)
    content = bytearray(path.read_bytes())
    struct.pack_into("<L", content, content.rindex(b"PK\x01\x02") + 24, 100)
    path.write_bytes(content)
    assert "CRC" in refusal(path)


def test_an_endless_list_of_contents_is_not_read(tmp_path):
    entries = (b"PK\x01\x02" + bytes(42)) * 10**6
    (tmp_path / "model").write_bytes(
        entries + b"PK\x05\x06" + struct.pack("<4H2LH", 0, 0, 1, 1, len(entries), 0, 0)
    )
    assert "more than any model" in refusal(tmp_path / "model")


def test_an_empty_array_of_endless_rows_is_refused(tmp_path):
    path = altered(
        FOLDER / "fci-1.bci", tmp_path / "model", {"method/features.npy": npy(np.zeros((10**12, 0)))}
    )
    assert "huge" in refusal(path)
