import edfio
import numpy as np

from support.files import noise, read, told


def signal(label, unit="uV"):
    return edfio.EdfSignal(noise(1, 400)[0].astype(float), 100, label=label, physical_dimension=unit)


def test_types_in_labels_and_units_decide(tmp_path):
    signals = [signal("EEG Fpz-Cz"), signal("EMG chin", "mV"), signal("EOG left"), signal("belt", "Ohm")]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    recording = read(tmp_path / "a.edf")
    assert (recording.info.names, recording.info.kinds) == (("Fpz-Cz", "EMG chin"), ("eeg", "emg"))
    np.testing.assert_allclose(recording.microvolts[1], 1000 * recording.microvolts[0], rtol=1e-6)
    assert read(tmp_path / "a.edf", channels="eog left").info.names == ("EOG left",)


def test_emotiv_calls_everything_microvolts(tmp_path):
    labels = ["TIME_STAMP_s", "COUNTER", "INTERPOLATED", "AF3", "RAW_CQ", "GYROX", "SYNC", "CQ_AF3", "EQ_AF3"]
    edfio.Edf([signal(label) for label in labels]).write(tmp_path / "a.edf")
    assert read(tmp_path / "a.edf").info.names == ("AF3",)


def test_discontinuous_records(tmp_path):
    path = tmp_path / "a.edf"
    edfio.Edf([signal("Cz")], annotations=[edfio.EdfAnnotation(3.5, 0.25, "smile")]).write(path)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+3.5\x15", b"+8.5\x15")
    path.write_bytes(content.replace(b"+2\x14\x14", b"+7\x14\x14").replace(b"+3\x14\x14", b"+8\x14\x14"))
    assert (read(path).seams, told(read(path))) == ((200,), [(3.5, 0.25, "smile")])


def test_a_recorder_that_never_wrote_the_count(tmp_path):
    content = bytearray(edfio.Edf([signal("Cz")]).to_bytes())
    content[236:244] = b"-1      "
    (tmp_path / "a.edf").write_bytes(content)
    assert read(tmp_path / "a.edf").samples == 400


def test_a_pause_of_biosemi_is_a_seam(tmp_path):
    status = np.full(400, 1 << 20)
    status[:100] |= 1 << 16
    status[200:300] |= 1 << 16
    status[250:255] |= 9
    signals = [
        edfio.BdfSignal(noise(1, 400)[0].astype(float), 100, label="Cz", physical_dimension="uV"),
        edfio.BdfSignal(status.astype(float), 100, label="Status", physical_range=(-(2**23), 2**23 - 1)),
    ]
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert (read(tmp_path / "a.bdf").seams, told(read(tmp_path / "a.bdf"))) == ((200,), [(2.5, 0, "9")])
