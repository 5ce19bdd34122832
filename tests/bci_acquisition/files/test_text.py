import contextlib
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from support.files import load, noise, read, table, told

VALUES = noise(2, 100) * np.float32(100)
ROWS = [
    f"{n / 250:.3f},{a:.2f},{b:.2f},{'rest' if n < 50 else 'smile'}\n" for n, (a, b) in enumerate(VALUES.T)
]
PLAIN = "time,Fz,EMG jaw,label\n" + "".join(ROWS)
TRIALS = [(0.0, 0.2, "rest"), (0.2, 0.2, "smile")]


SAVED = {
    "as it is": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"' + PLAIN.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
    "Excel's sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "title rows": "Session 1,,,\nSample rate,250,,\n,,,\n" + PLAIN,
    "comments": "# made today, by us\n" + PLAIN.replace(ROWS[9], "# a remark\n" + ROWS[9]),
    "NumPy's header": "# " + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "padding": PLAIN.replace(",", " , "),
    "trailing delimiter": PLAIN.replace("\n", ",\n"),
    "no last newline": PLAIN.rstrip(),
    "zeros of a crash": PLAIN + "\0" * 500,
    "row of units": PLAIN.replace("label\n", "label\ns,µV,µV,\n").encode("cp1252"),
    "minus signs": PLAIN.replace("-", "−"),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
    "minus signs behind": re.sub(r"-([\d.]+)", r"\1-", PLAIN),
    "pandas' index": table(",time,Fz,EMG jaw,label", range(100), map(str.strip, ROWS)),
}


@pytest.mark.parametrize("way", SAVED)
def test_saved_in_any_way(tmp_path, way):
    recording = load(tmp_path, SAVED[way])
    assert (recording.info.names, recording.info.kinds) == (("Fz", "EMG jaw"), ("eeg", "emg"))
    assert (recording.info.rate, told(recording), recording.seams) == (250, TRIALS, ())
    np.testing.assert_allclose(recording.microvolts, VALUES, atol=0.01)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace(".", ","), "line 2: 7 cells, but 4 columns.*semicolons"),
        (
            PLAIN.replace(ROWS[0], "#DIV/0!,1.5,2.5,rest\n"),
            "line 2, column \"time\": '#DIV/0!' is not a number",
        ),
        (PLAIN.replace(ROWS[7], "0.028,oops,1,rest\n"), 'line 9, column "Fz"'),
        ('a,b\n"1,234",5\n"2,345",6\n', "unclear decimal mark"),
        ("Fz,Cz\n1.5,2\n3,4\n", "give --rate"),
        ("time,Fz\n0,1.5\n1,2.5\n2,3.5\n", "give --rate"),
        ("time,battery\n0.1,1\n0.2,1\n", "no EEG or EMG channel"),
        ("time,Fz\n", "no rows"),
        (table("Fz,Cz", VALUES[0], [f"{value} uV" for value in VALUES[1]]), 'line 2, column "Cz"'),
        ("time,Fz,Cz\n0.000,1.5,2.5\n0.004,1.5,2,5\n", "line 3: 4 cells"),
        ("time,\x1b[2JFz\n0.000,1.5\n0.004,oops\n0.008,2.5\n0.012,2.5\n", r'column "\\x1b\[2JFz"'),
        (PLAIN.replace(ROWS[7], "0.028,1.5,2\n"), "line 9: fewer cells"),
        (PLAIN.replace(ROWS[7], '0.028,1.5,2,"rest\n'), "line 9: a quote is never closed"),
    ],
)
def test_refusals_name_the_cause(tmp_path, content, cause):
    with pytest.raises(BciError, match=cause):
        load(tmp_path, content)


@pytest.mark.parametrize(
    ("title", "stamps"),
    [
        ("Time (ms)", np.arange(100) * 4),
        ("time", np.arange(100) * 4),
        ("timestamp", 1_700_000_000_000 + np.arange(100) * 4),
        ("timestamp", 1_700_000_000_000_000_000 + np.arange(100) * 4_000_000),
        ("Timestamp", np.datetime64("2024-01-01T23:59:59.900") + np.arange(100) * 4),
    ],
)
def test_rate_from_any_clock(tmp_path, title, stamps):
    recording = load(tmp_path, table(f"{title},Cz", stamps, VALUES[0]))
    assert (recording.info.rate, recording.seams) == (250, ())


@pytest.mark.parametrize(
    ("title", "scale", "unit"),
    [("Cz (mV)", 1e-3, ""), ("Cz_V", 1e-6, ""), ("Cz", 1e-3, "mV"), ("Cz", 1e-6, "")],
)
def test_units(tmp_path, title, scale, unit):
    values = noise(1, 100)
    recording = load(tmp_path, table(title, values[0].astype(float) * scale), rate=250, unit=unit)
    assert recording.info.names == ("Cz",)
    np.testing.assert_allclose(recording.microvolts, values, rtol=1e-6)


def test_a_gap_splits_a_label(tmp_path):
    recording = load(tmp_path, PLAIN.replace("".join(ROWS[60:90]), ""))
    assert recording.seams == (60,)
    assert told(recording) == [TRIALS[0], (0.2, 0.04, "smile"), (0.24, 0.04, "smile")]


def test_joined_files_meet_at_a_seam(tmp_path):
    assert load(tmp_path, table("Fz,Cz", *VALUES) * 2, rate=250).seams == (100,)


def test_empty_cells_are_not_zeros(tmp_path, caplog):
    recording = load(tmp_path, PLAIN.replace(ROWS[7], "0.028,,#N/A,rest\n"))
    assert np.isnan(recording.microvolts).nonzero()[1].tolist() == [7, 7]
    assert "2 cells" in caplog.text


def test_a_first_row_without_values_is_no_header(tmp_path):
    recording = load(tmp_path, PLAIN.replace(ROWS[0], "0.000,nan,nan,rest\n"))
    assert (recording.info.names, recording.samples) == (("Fz", "EMG jaw"), 100)


def test_zero_is_a_class_but_no_marker(tmp_path):
    held, pulses = np.repeat([0, 3], 50), np.where(np.arange(100) == 50, 3.0, 0)
    assert told(load(tmp_path, table("Cz,label", VALUES[0], held), rate=250)) == [
        (0, 0.2, "0"),
        (0.2, 0.2, "3"),
    ]
    assert told(load(tmp_path, table("Cz,marker", VALUES[0], held), rate=250)) == [(0.2, 0.2, "3")]
    assert told(load(tmp_path, table("Cz,label", VALUES[0], pulses), rate=250)) == [(0.2, 0, "3")]


def test_columns_without_names(tmp_path, caplog):
    content = table("", *VALUES, np.repeat([0, 3], 50))
    assert load(tmp_path, content, rate=250).info.names == ("ch1", "ch2")
    assert "ch3 (a flag or codes); --markers" in caplog.text
    recording = load(tmp_path, content, rate=250, markers="ch3", rename="0=rest,3=smile")
    assert (recording.info.names, told(recording)) == (("ch1", "ch2"), TRIALS)


def test_numbers_as_a_header_and_as_the_first_row(tmp_path):
    rows = table("", *noise(4, 10))
    assert load(tmp_path, "0,1,2,3\n" + rows, rate=250).samples == 10
    assert load(tmp_path, "a,b,c,d\n0,1,2,3\n" + rows, rate=250).samples == 11


@pytest.mark.parametrize(
    ("width", "channels", "rate", "step"), [(24, 8, 250, 1), (32, 16, 125, 2), (15, 4, 200, 1)]
)
def test_brainflow(tmp_path, width, channels, rate, step):
    columns = noise(width, 1000).astype(float)
    columns[0], columns[-1] = np.arange(1000) * step % 256, 0
    columns[-2] = 1.7e9 + np.arange(1000) // 60 * 60 / rate
    columns[-1, 100] = 7
    np.savetxt(tmp_path / "a.csv", np.delete(columns, [500, 501], axis=1).T, "%.6f", "\t")
    recording = read(tmp_path / "a.csv")
    assert (recording.info.rate, recording.seams, told(recording)) == (rate, (500,), [(100 / rate, 0, "7")])
    np.testing.assert_allclose(recording.microvolts[:, :500], columns[1 : channels + 1, :500], atol=1e-5)


def test_openbci_5_keeps_its_marker_in_other(tmp_path):
    head = "%OpenBCI Raw EEG Data\n%Sample Rate = 200 Hz\n"
    head += "Sample Index, EXG Channel 0, EXG Channel 1, Other, Timestamp, Other, Timestamp (Formatted)"
    stamps, marks = 1.6e9 + np.arange(100) / 200, (np.arange(100) == 20) * 1.0
    content = table(head, range(100), *VALUES, [192] * 100, stamps, marks, ["2020-09-13 12:26:40.0"] * 100)
    recording = load(tmp_path, content)
    assert (recording.info.names, told(recording)) == (("EXG Channel 0", "EXG Channel 1"), [(0.1, 0, "1")])


def test_openbci_4_with_decimal_commas(tmp_path):
    rows = "".join(f"{n}, 1,50, -2,25, 3,00, 4,00, 0,000, 0,000, 0,000, 12:00:53.329\n" for n in range(5))
    recording = load(tmp_path, "%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n" + rows)
    assert (recording.info.rate, recording.microvolts[:, 0].tolist()) == (200, [1.5, -2.25, 3, 4])


def test_mind_monitor(tmp_path):
    rows = [f"2024-01-01 12:00:{n / 256:06.3f},0.5,{800 + n},801,802,803,1,90\n" for n in range(200)]
    rows.insert(64, "2024-01-01 12:00:00.250,,,,,,,,/Marker/1\n")
    rows.insert(64, "2024-01-01 12:00:00.250,,,,,,,,/muse/elements/blink\n")
    rows.insert(0, "2024-01-01 12:00:00.000,,,,,,,,/muse/event/connected\n")
    recording = load(
        tmp_path,
        "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HSI_TP9,Battery,Elements\n" + "".join(rows),
    )
    assert (recording.info.names, recording.info.rate) == (("TP9", "AF7", "AF8", "TP10"), 256)
    assert recording.samples == 200
    assert told(recording)[1:] == [(0.25, 0, "/muse/elements/blink"), (0.25, 0, "/Marker/1")]


def test_a_marker_column_without_a_title(tmp_path, caplog):
    rows = table("", *VALUES).splitlines()
    rows[13:] = [f"{row},{7 * (n == 37)}" for n, row in enumerate(rows[13:])]
    assert told(load(tmp_path, "\n".join(["Fz,Cz", *rows, ""]), rate=100)) == [(0.5, 0, "7")]
    assert "column 3 has no title" in caplog.text


def test_openvibe_with_two_events_in_a_row(tmp_path):
    header = "Time:256Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration"
    events = [",,"] * 100
    events[64] = "769:770,10.25:10.252,1.5:0"
    recording = load(
        tmp_path, table(header, 10 + np.arange(100) / 256, np.arange(100) // 32, *VALUES, events)
    )
    assert (recording.info.names, recording.info.rate) == (("C3", "C4"), 256)
    assert told(recording) == [(0.25, 1.5, "769"), (0.252, 0, "770")]


@pytest.mark.parametrize(
    "head",
    [
        "title:a, sampling rate:eeg_128;mot_32\nEEG.Counter,EEG.AF3,EEG.F7,CQ.AF3,MarkerValueInt",
        "title:a, recorded:01.02.15, sampling:128, labels:COUNTER AF3 F7 CQ_AF3 MARKER, chan:5, units:emotiv",
    ],
)
def test_emotiv_new_and_old(tmp_path, head):
    recording = load(tmp_path, table(head, range(100), *VALUES, [4] * 100, (np.arange(100) == 64) * 5))
    assert (recording.info.names, recording.info.rate, told(recording)) == (
        ("AF3", "F7"),
        128,
        [(0.5, 0, "5")],
    )


@given(
    st.lists(
        st.sampled_from([*',;\t\n\n"#- ', "1", "2.5", "time", "Fz", "label", "inf", "1e99", "index"]),
        max_size=40,
    )
)
def test_anything_is_read_or_refused(tmp_path_factory, pieces):
    with contextlib.suppress(BciError):
        assert load(tmp_path_factory.getbasetemp(), "".join(pieces), rate=100).samples


@pytest.mark.parametrize("scale", [1e-3, 1e-2])
def test_values_that_look_like_millivolts_are_kept_with_a_warning(tmp_path, caplog, scale):
    path, values = tmp_path / "small.csv", noise(1, 300)[0] * scale
    path.write_text("Cz\n" + "".join(f"{value:.6f}\n" for value in values))
    np.testing.assert_allclose(read(path, rate=250).microvolts[0], values, atol=1e-6)
    assert "--unit mV" in caplog.text
    caplog.clear()
    np.testing.assert_allclose(read(path, rate=250, unit="mV").microvolts[0], 1e3 * values, atol=1e-3)
    assert "--unit" not in caplog.text
