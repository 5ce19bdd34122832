"""Vendors' EMG exports, and the formats that MNE reads for us or that nobody does."""

import json

import numpy as np
import pytest
from scipy.io import savemat

from bci_core.errors import BciError
from support.files import load, noise, read, table, told

T = np.arange(400) / 2000
UV = np.array([20 * np.sin(2 * np.pi * 50 * T), 40 * np.cos(2 * np.pi * 30 * T)]).round(3)
MV, V = (UV / 1e3).round(6), (UV / 1e6).round(9)
SLOW, G = T[::10], np.sin(np.arange(40)).round(3)
LABEL = "Label: {} Sampling frequency: {} Number of points: {} start: 0.000000e+000 Unit: {} Domain Unit: s\n"
DISCOVER = (
    "Application:, Trigno Discover (1.6)\nDate/Time:, 1/2/2024 10:00:00\nCollection Length (seconds):, 0.2\n"
)
SHIMMER = ["TimestampSync_Unix", "Accel_LN_X", "ECG_EMG_Status1", "EMG_CH1_24BIT", "EMG_CH2_24BIT"]

EXPORTS = {
    "EMGworks": LABEL.format("S 1: ACC.X 1", "2.000000e+002", 40, "g")
    + "".join(LABEL.format(f"S {n}: EMG {n}", "2.000000e+003", 400, "V") for n in (1, 2))
    + table('\nX[s],"S 1: ACC.X 1",X[s],"S 1: EMG 1",X[s],"S 2: EMG 2"', SLOW, G, T, V[0], T, V[1]),
    "Trigno Discover": DISCOVER
    + "Avanti 1 (111), , , , Avanti 2 (222)\nsensor mode: 65, , , , sensor mode: 40\n"
    "EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G), EMG 1 Time Series (s), EMG 1 (mV)\n"
    ", 2000 Hz, , 200 Hz, , 2000 Hz\n"
    + table(", 0.0005 s, , 0.005 s, , 0.0005 s, , Type, Name", T, MV[0], SLOW, G, T, MV[1], delimiter=", "),
    "Trigno Discover without times": DISCOVER
    + "Biceps (1), , Triceps (2)\nsensor mode: 65, , sensor mode: 40\nEMG 1 (mV), ACC X (G), EMG 1 (mV)\n"
    + table("2000 Hz, 200 Hz, 2000 Hz", MV[0], G, MV[1], delimiter=", "),
    "Noraxon": '"type","begin_time","frequency","count"\n"record",0.0,2000,400\n\n'
    + table('"time","Activity","Marker","RT BICEPS (uV)","RT TRICEPS (uV)"', T, [""] * 400, [""] * 400, *UV),
    "Noraxon, older": "Name\tlift\nFrequency\t2000\nDate\t01.02.2020\n\n"
    + table("Time,s\tEMG biceps,mV\tEMG triceps,mV\tForce,N", T, *MV, noise(1, 400)[0], delimiter="\t"),
    "Vicon": "Devices\n2000\n,,Plate - Force,Myon - Voltage,\nFrame,Sub Frame,Fx,biceps,triceps\n"
    + table(",,N,V,V", np.arange(400) // 20 + 1, np.arange(400) % 20, noise(1, 400)[0], *V)
    + "\nTrajectories\n100\n,,LASI,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,1.5,2.5,3.5\n",
    "LabChart": "Interval=\t0.0005 s\nTimeFormat=\tStartOfBlock\nChannelTitle=\tEMG a\tEMG b\tGrip\n"
    + table("Range=\t2.000 mV\t10.000 V\t10.000 V\nUnitName=\t*\t*\tN", T, MV[0], V[1], T**2, delimiter="\t"),
    "AcqKnowledge": "lift.acq\n0.5 msec/sample\n3 channels\nEMG (5 - 250 Hz)\nmV\nEMG 2\nVolts\nClench\nkg\n"
    + table("min,CH1,CH2,CH40,\n,400,400,400,", T / 60, MV[0], V[1], T**2, [""] * 400),
    "Shimmer": '"sep=\t"\n'
    + "\t".join(f"Shimmer_4680_{name}_CAL" for name in SHIMMER)
    + table("\nms\tm/(s^2)\tno_units\tmV\tmV", 1.7e12 + T * 1e3, T**2, [128] * 400, *MV, delimiter="\t"),
    "Cometa": table("Time(s):\tEMG a(uV):\tEMG b(uV):", T, *UV, delimiter="\t"),
    "one unit for all": table("Measure unit: mV\nFrequency: 2000 Hz\n\nFrame,EMG a,EMG b", range(400), *MV),
    "rows of units and rates": table("EMG a,EMG b,Tilt\nmV,V,deg\n2000 Hz,2000 Hz,200 Hz", MV[0], V[1], G),
}


@pytest.mark.parametrize("vendor", EXPORTS)
def test_emg_exports(tmp_path, vendor):
    recording = load(tmp_path, EXPORTS[vendor])
    assert (recording.info.rate, recording.info.kinds) == (2000, ("emg", "emg"))
    assert (recording.seams, recording.events) == ((), ())
    np.testing.assert_allclose(recording.microvolts, UV, atol=0.01)


def test_slower_emg_is_brought_to_the_faster(tmp_path):
    content = table("X[s],EMG 1,X[s],EMG 2", T[::2], UV[0, ::2], T, UV[1])
    recording = load(tmp_path, content)
    assert recording.info.rate == 2000
    np.testing.assert_allclose(recording.microvolts[:, 10:-10], UV[:, 10:-10], atol=0.05)


def test_opensignals(tmp_path, caplog):
    about = {"sensor": ["EMG", "EDA"], "column": ["nSeq", "I1", "O1", "A1", "A2"], "sampling rate": 1000}
    header = f"# OpenSignals Text File Format\n# {json.dumps({'00:01': about})}\n# EndOfHeader"
    counts = (512 + noise(2, 100)).astype(int)
    recording = load(
        tmp_path, table(header, np.arange(100) % 16, [1] * 100, [0] * 100, *counts, delimiter="\t")
    )
    assert (recording.info.names, recording.info.kinds, recording.info.rate) == (("A1",), ("emg",), 1000)
    assert "holds counts" in caplog.text


def test_eeglab(tmp_path):
    values = noise(2, 300)
    events = np.array([("left", 101.0), ("boundary", 201.0)], [("type", "O"), ("latency", "O")])
    places = np.array([("C3",), ("C4",)], [("labels", "O")])
    content = {"nbchan": 2, "pnts": 300, "trials": 1, "srate": 100.0, "xmin": 0.0, "data": values}
    savemat(tmp_path / "a.set", {**content, "chanlocs": places, "event": events}, appendmat=False)
    recording = read(tmp_path / "a.set")
    assert (recording.info.names, recording.seams, told(recording)) == (
        ("C3", "C4"),
        (200,),
        [(1, 0, "left")],
    )
    np.testing.assert_allclose(recording.microvolts, values, rtol=1e-6)
    np.testing.assert_allclose(read(tmp_path / "a.set", unit="mV").microvolts, 1e3 * values, rtol=1e-6)


def test_brainvision_in_ascii(tmp_path):
    values = noise(2, 300)
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n"
        "[Common Infos]\nDataFile=a.dat\nMarkerFile=a.vmrk\n"
        "DataFormat=ASCII\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\nDataPoints=300\n"
        "SamplingInterval=10000\n[ASCII Infos]\nDecimalSymbol=.\nSkipLines=0\nSkipColumns=0\n"
        "[Channel Infos]\nCh1=C3,,1,uV\nCh2=C4,,1,uV\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=Comment,left,101,1,0\n"
    )
    (tmp_path / "a.dat").write_text(table("", *values, delimiter=" "))
    recording = read(tmp_path / "a.vhdr")
    assert (recording.info.rate, told(recording)) == (100, [(1, 0, "left")])
    np.testing.assert_allclose(recording.microvolts, values, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.dat", b"BCI2000V= 1.1 HeaderLen= 410", "BCI2000's binary format"),
        ("a.dat", b"a long header in text\n" * 20, "binary format"),
        ("a.c3d", b"", "C3D file, a binary format"),
        ("a.set", b"", "MNE cannot read"),
    ],
)
def test_binary_files_are_refused_as_such(tmp_path, name, start, cause):
    (tmp_path / name).write_bytes(start + noise(2, 500).tobytes())
    with pytest.raises(BciError, match=cause):
        read(tmp_path / name)
