import numpy as np
import pytest

from bci_acquisition.files.events import table_beside, trigger_events
from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from support.files import noise, read, told

TRIALS = [(0.5, 1.0, "rest"), (2.0, 0.5, "smile")]


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "sub-1_eeg.csv"
    rows = (f"{value},{'S  1' if n == 100 else ''}\n" for n, value in enumerate(noise(1, 300)[0]))
    path.write_text("rate: 100\nCz,marker\n" + "".join(rows))
    return path


@pytest.mark.parametrize(
    "content",
    [
        "onset\tduration\tvalue\ttrial_type\n0.5\t1\t7\trest\n2\t0.5\t8\tsmile\n",
        "\ufeffTrials\r\n\r\nLabel;Start (s);End (s)\r\nsmile;2;2,5\r\nrest;0,5;1,5\r\n",
        "onset_ms,duration_ms,description\n500,1000,rest\n2000,500,smile\n",
        "sample,length (samples),class\n50,100,rest\n200,50,smile\n",
    ],
)
def test_a_table_beside_the_file_replaces_its_events(path, content):
    path.with_name("sub-1_events.tsv").write_bytes(content.encode())
    assert told(read(path)) == TRIALS


def test_a_named_table_with_moments_boundaries_and_strays(path, caplog):
    table = path.with_name("cues.csv")
    table.write_text("onset,duration,label\n0.5,n/a,rest\n1,0,boundary\n2,0.5,smile\n90,1,late\n")
    recording = read(path, events=str(table), marker_duration=1)
    assert (told(recording), recording.seams) == (TRIALS, (100,))
    assert "outside its 3.0 s: 1" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [("0.5,1,rest\n", "needs columns named"), ("onset,duration,label\n1,1,a\n2,-1,b\n", "line 3")],
)
def test_a_bad_table_is_refused(path, content, cause):
    path.with_name("sub-1_events.csv").write_text(content)
    with pytest.raises(BciError, match=cause):
        read(path)


def test_renaming_and_dropping(path, caplog):
    assert told(read(path, rename="S1=smile,T0=rest")) == [(1.0, 0.0, "smile")]
    assert "no label T0" in caplog.text
    assert told(read(path, rename={"S 1": None})) == []


@pytest.mark.parametrize("options", [{"rename": "T0"}, {"rename": "a=b,a=c"}, {"unit": "kg"}, {"rate": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(BciError, match=next(iter(options))):
        ReadOptions.parse(options, "options")


@pytest.mark.parametrize("idle", [0, -1, 65280])
def test_triggers_begin_where_the_code_leaves_idle(idle):
    codes = np.full(100, idle)
    codes[10:13], codes[13:15] = 65281, 65282
    assert [(e.onset, e.label) for e in trigger_events(codes, 10)] == [(1.0, "65281"), (1.3, "65282")]


@pytest.mark.parametrize("name", ["sub-1.xdf.gz", "sub-1_raw.fif.gz", "sub-1_eeg.FIF.GZ"])
def test_the_table_of_a_compressed_file_is_found(tmp_path, name):
    table = tmp_path / "sub-1_events.tsv"
    table.touch()
    assert table_beside(tmp_path / name) == table
