import errno
import resource

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError, escaped, explanation


@given(st.text())
def test_no_text_steers_the_terminal_through_an_error(text):
    assert explanation(BciError(text)).isprintable()
    assert str(BciError(text)).replace("\n", "").isprintable()
    assert explanation(FileNotFoundError(errno.ENOENT, "missing", text.replace("\n", ""))).isprintable()


def test_escape_codes_are_spelt_out_and_letters_stay():
    assert escaped("Masséter\x1b[2J\x9b\u202e 口\n") == "Masséter\\x1b[2J\\x9b\\u202e 口\n"


@pytest.mark.parametrize(
    "error",
    [
        ImportError("libllvmlite.so: failed to map segment from shared object"),
        RuntimeError("can't start new thread"),
        RuntimeError("DefaultCPUAllocator: can't allocate memory"),
    ],
)
def test_a_librarys_failure_is_blamed_on_memory_only_under_a_cap(error, monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (resource.RLIM_INFINITY,) * 2)
    assert explanation(error) is None
    monkeypatch.setattr(resource, "getrlimit", lambda _: (900_000_000,) * 2)
    assert explanation(error).startswith("out of memory under the cap of 900 MB")
    assert explanation(KeyError("x")) is None
