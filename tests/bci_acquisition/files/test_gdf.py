import struct

import mne
import numpy as np

from support.files import read, told


def test_version_2_agrees_with_mne(tmp_path):
    head, body = bytearray(256), bytearray(512)
    head[:8] = b"GDF 2.10"
    struct.pack_into("<H", head, 184, 3)
    struct.pack_into("<qIIH", head, 236, 3, 1, 1, 2)
    struct.pack_into("16s16s", body, 0, b"C3", b"EMG")
    struct.pack_into("<2H8d", body, 204, 4275, 4274, -100, -1, 100, 1, -32767, -32767, 32767, 32767)
    struct.pack_into("<4I", body, 432, 100, 100, 3, 3)
    digits = np.random.default_rng(0).integers(-9000, 9000, 600).astype("<i2")
    events = b"\3\2\0\0" + struct.pack("<f2I2H2H2I", 100, 51, 201, 769, 0x7FFE, 0, 0, 125, 0)
    path = tmp_path / "a.gdf"
    path.write_bytes(head + body + digits.tobytes() + events)
    recording = read(path)
    assert (recording.info.kinds, recording.seams, told(recording)) == (
        ("eeg", "emg"),
        (200,),
        [(0.5, 1.25, "769")],
    )
    expected = mne.io.read_raw_gdf(path, verbose="error").get_data() * 1e6
    np.testing.assert_allclose(recording.microvolts, expected, rtol=1e-6, atol=1e-9)
