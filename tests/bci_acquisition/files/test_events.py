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


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("trial_type\n0.5,1,rest\n1,n/a,n/a\nn/a,1,rest\n2,0.5,smile", {}, "line 3, 4"),
        ("trial_type,value\n0.5,1,STATUS,rest\n2,0.5,STATUS,smile", {}, 'labels are from "value"'),
        ("label\n0.5,1,rest\n0.5,1,rest\n2,0.5,smile", {}, "repeating an earlier one: 1"),
        ("trial_type,face\n0.5,1,cue,rest\n2,0.5,go,smile", {"markers": "face"}, ""),
    ],
)
def test_no_row_is_lost_or_doubled_without_a_word(path, caplog, content, options, said):
    path.with_name("sub-1_events.csv").write_text(f"onset,duration,{content}\n")
    assert told(read(path, **options)) == TRIALS
    assert said in caplog.text


@pytest.mark.parametrize("cell", ["about 0.5", "#DIV/0!", "inf"])
def test_a_bad_first_row_is_no_header(path, cell):
    path.with_name("sub-1_events.csv").write_text(f"onset,duration,label\n{cell},1,rest\n2,1,a\n3,1,b\n")
    with pytest.raises(BciError, match=f"line 2.*{cell}"):
        read(path)


def test_a_rejected_trial_is_marked_bad(path):
    path.with_name("sub-1_events.csv").write_text(
        "onset,duration,label\n0,0,768\n0,0,1023\n1,1,769\n2,0,768\n"
    )
    assert told(read(path, rename="768=")) == [(0, 2, "BAD_rejected"), (1, 1, "769")]


def test_a_trigger_on_an_analogue_input():
    hum = noise(1, 1000)[0] / 1000
    assert [event.onset for event in trigger_events(hum + 5 * (np.arange(1000) % 400 > 349), 100)] == [
        3.5,
        7.5,
    ]
    assert trigger_events(hum, 100) == []
