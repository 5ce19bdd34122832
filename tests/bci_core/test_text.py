import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.text import read_yaml

TASK = "name: café\nlimits:\n  speed: 0.5\n  axes:\n    - x\n"
CONTENT = {"name": "café", "limits": {"speed": 0.5, "axes": ["x"]}}


def aliases(lines, each):
    """Every line lists the one before it so many times."""
    return "a0: &a0 x\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * each}]\n" for k in range(lines))


def load(folder, content):
    path = folder / "task.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_yaml(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    assert load(tmp_path, TASK.replace("\n", ending).encode(encoding)) == CONTENT


@pytest.mark.parametrize(("old", "new"), [("  ", "\t"), (": ", ":\t"), (" ", "\xa0"), ("é", "e\u0301")])
def test_what_editors_leave_unseen(tmp_path, old, new):
    assert load(tmp_path, TASK.replace(old, new)) == CONTENT


def test_a_stray_western_byte_spoils_nothing_else(tmp_path, caplog):
    assert load(tmp_path, "a: é\n".encode() + b"b: \xe9\n") == {"a": "é", "b": "é"}
    assert "line 2 is not UTF-8" in caplog.text


def test_words_stay_words(tmp_path):
    content = load(
        tmp_path, "on: off\nyes: no\n13: 010\ntrue: 1:30\nnull: 2020-01-01\nn: [1e-3, -2, true, ~]\n"
    )
    assert content == {
        "on": "off",
        "yes": "no",
        "13": "010",
        "true": "1:30",
        "null": "2020-01-01",
        "n": [0.001, -2, True, None],
    }


def test_merged_keys_may_be_overridden(tmp_path):
    assert load(tmp_path, "a: &a {x: 1, y: 2}\nb: {<<: *a, x: 3}\n")["b"] == {"x": 3, "y": 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a:\n  b: 1\n  b: 2\n", 'line 3: "b" is already set on line 2'),
        ("a:\n  b: 1\n\tc: 2\n", "line 3: indented with a tab"),
        ("a: 1\n  b: 2\n", "line 2: a colon is out of place"),
        ("a:\n    b: 1\n  c: 2\n", "line 3: .*indentation"),
        ("a: “smile”\n", "line 1: .*curly quotes"),
        ("a: [1\nb: 2\n", "flow sequence on line 1"),
        ("a: 1\nb: \x07\n", "line 2: remove the control character"),
        ("a: &a [*a]\n", "line 1: .*itself"),
        ("a: 1\nb: 张开嘴".encode("gbk"), "line 2: .*save it as UTF-8"),
        (b"PK\x03\x04", "workbook"),
        pytest.param("a: 1\nb: " + "[" * 600 + "]" * 600, "line 2: nested more than 32", id="brackets"),
        pytest.param("a:\n" + "- " * 600 + "x", "line 2: nested more than 32", id="dashes"),
        pytest.param(aliases(600, 1), "line 34: nested more than 32", id="deep aliases"),
        pytest.param(aliases(9, 10), "line 6: .*more than 100,000 values", id="wide aliases"),
        pytest.param("a: " + "x" * 1_000_000, "over 1 MB", id="large"),
        ("a: !!int ''\n", "does not fit its !! tag"),
        ("- a\n", "name: value"),
        ("", "name: value"),
    ],
)
def test_refusals_name_line_and_cause(tmp_path, content, cause):
    with pytest.raises(BciError, match=cause):
        load(tmp_path, content)


@given(st.text("ab01:-[]{}&*!<,.'\" \t\n#?|", max_size=30) | st.binary(max_size=30))
def test_anything_is_read_or_refused(tmp_path_factory, content):
    with contextlib.suppress(BciError):
        assert isinstance(load(tmp_path_factory.getbasetemp(), content), dict)
