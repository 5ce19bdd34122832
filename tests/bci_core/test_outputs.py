import errno
import fcntl
import resource
import subprocess
import sys
import time
from contextlib import suppress
from contextvars import Context

import pytest

from bci_core.errors import BciError
from bci_core.outputs import reserve, write_file, writing

WRITER = """
import sys, pathlib
from bci_core.outputs import writing
with writing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("stump")
    print(flush=True)
    input()
"""


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("precious")
    return path


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def test_a_file_is_replaced_only_when_asked_and_keeps_its_mode(old):
    old.chmod(0o600)
    with pytest.raises(BciError, match="--overwrite"):
        write_file(old, "new", overwrite=False)
    write_file(old, "new")
    assert (contents(old.parent), old.stat().st_mode & 0o777) == ({"out.csv": "new"}, 0o600)


def test_a_link_stays_and_leads_to_the_new_file(old):
    (link := old.with_name("latest.csv")).symlink_to(old.name)
    write_file(link, "new")
    assert link.is_symlink() and old.read_text() == "new"


@pytest.mark.parametrize("way", ["itself", "symlink", "hard link", "linked folder", "within", "holds"])
def test_no_name_of_an_input_is_written_to(old, way):
    other = old.with_name("other")
    links = {"symlink": old, "linked folder": old.parent}
    other.symlink_to(links[way]) if way in links else other.hardlink_to(old)
    out, given = {
        "itself": (old, old),
        "linked folder": (other / old.name, old),
        "within": (old, old.parent),
        "holds": (old.parent, old),
    }.get(way, (other, old))
    with pytest.raises(BciError, match="another input"), reserve(out, True, [given], folder=True):
        pytest.fail("the work has begun")


def test_a_file_that_the_work_read_is_an_input_too(old):
    with pytest.raises(BciError, match="another input"), reserve(old, True):
        write_file(old, old.read_text().upper())
    assert contents(old.parent) == {"out.csv": "precious"}


def test_a_full_disk_leaves_every_output_as_it_was(old):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    small = old.with_name("small.csv")
    full = pytest.raises(BciError, match=f"cannot write {old}: File too large")
    with full, reserve(old, True), reserve(small, False):
        write_file(small, "fits")
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            write_file(old, "x" * 1000)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(old.parent) == {"out.csv": "precious"}


def test_a_stump_is_not_published_when_its_error_is_caught(old):
    with reserve(old, True), suppress(ValueError), writing(old) as draft:
        draft.write_text("stump")
        raise ValueError
    assert contents(old.parent) == {"out.csv": "precious"}


@pytest.mark.parametrize("has_locks", [True, False])
def test_a_second_writer_is_refused_at_once(old, has_locks, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    if not has_locks:
        monkeypatch.setattr(fcntl, "flock", no_locks)
    with reserve(old, True):
        with pytest.raises(BciError, match="another command"):
            Context().run(write_file, old, "second")
        Context().run(write_file, old.with_name("beside"), "beside")
        write_file(old, "first")
    assert contents(old.parent) == {"out.csv": "first", "beside": "beside"}


def test_what_another_program_wrote_meanwhile_is_kept(tmp_path):
    with pytest.raises(BciError, match="meanwhile"), writing(tmp_path / "out") as draft:
        draft.write_text("ours")
        (tmp_path / "out").write_text("theirs")
    assert contents(tmp_path) == {"out": "theirs"}


def test_a_folder_and_further_parts_are_put_in_place(old):
    bag = old.with_name("bag")
    for text in "first", "second":
        with writing(bag, folder=True) as draft:
            draft.mkdir()
            (draft / text).write_text(text)
    assert contents(bag) == {"second": "second"}
    with pytest.raises(BciError, match=r"out\.csv exists"), writing(old.with_name("new"), False) as draft:
        draft.write_text("new")
        draft.with_name(old.name).write_text("a part")
    assert contents(old.parent) == {"out.csv": "precious", "bag": False}


def test_a_killed_writer_leaves_nothing(old):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, old], **pipes) as writer:
        writer.stdout.readline()
        assert len([*old.parent.iterdir()]) > 1
        writer.kill()
    deadline = time.monotonic() + 30
    while len([*old.parent.iterdir()]) > 1 and time.monotonic() < deadline:
        time.sleep(0.01)
    assert contents(old.parent) == {"out.csv": "precious"}


def test_the_next_writer_clears_what_a_power_cut_left(tmp_path):
    (tmp_path / ".bci-draft-0123").mkdir()
    (tmp_path / ".bci-draft-0123/big.fif").write_text("stump")
    (tmp_path / ".bci-draft-0123.lock").touch()
    write_file(tmp_path / "other", "new")
    assert contents(tmp_path) == {"other": "new"}


@pytest.mark.parametrize(
    ("name", "cause"), [("none/out", "no folder"), ("x" * 300, "too long"), ("loop", "symbolic links")]
)
def test_a_bad_name_is_explained(tmp_path, name, cause):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(BciError, match=cause):
        write_file(tmp_path / name, "new")
