import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.reader import make_reader
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from bci_acquisition.bags import codec
from bci_acquisition.bags.definitions import installed
from bci_acquisition.bags.recordings import is_bag, read_bag, write_bag
from bci_acquisition.bags.writer import BagWriter
from bci_core.errors import BciError
from bci_core.messages import Event, Signal, SignalInfo
from bci_core.nodes import topics
from bci_core.recording import Recording

INFO = SignalInfo(("Fp1", "EMG é"), ("eeg", "emg"), 250.0, "cap")
EVENTS = (Event(0.0, 0.5, "rest"), Event(0.7, 0.0, "não", "trigger"), Event(1.25, 0.5, "smile"))
RAMP = Recording(INFO, np.arange(1000, dtype=np.float32).reshape(2, 500), EVENTS, (123,), synthetic=True)


def test_recording_comes_back_from_the_folder_or_any_of_its_files(tmp_path):
    write_bag(RAMP, tmp_path / "bag")
    for path in [tmp_path / "bag", *(tmp_path / "bag").iterdir()]:
        assert is_bag(path)
        back = read_bag(path)
        np.testing.assert_array_equal(back.microvolts, RAMP.microvolts)
        assert (back.info, back.events, back.seams, back.synthetic) == (INFO, EVENTS, (123,), True)


def bag_of(path, *messages, namespace=""):
    """A bag of these messages, in this order."""
    bag = BagWriter(path, {})
    for number, message in enumerate(messages):
        definition = installed(codec.type_name(type(message)))
        topic = f"{namespace}/{codec.topic_name(type(message))}"
        if topic not in bag:
            bag.add_topic(topic, definition, [])
        stamp = getattr(message, "stamp", getattr(message, "onset", 0))
        bag.write(topic, codec.encode(definition, message, stamp), number, number)
    bag.close()
    return path


def second(stamp, index, segment=0):
    return Signal(stamp, index, np.zeros((2, 250), np.float32), segment)


def assert_is_ramp(recording):
    np.testing.assert_array_equal(recording.microvolts, RAMP.microvolts)
    assert (recording.info, recording.events, recording.seams) == (INFO, EVENTS, (123,))


def test_bag_of_the_first_release_still_opens():
    assert_is_ramp(read_bag(Path(__file__).parent / "format_1"))


def test_messages_are_read_by_the_stored_definition(tmp_path):
    current = installed("bci_interfaces/msg/Signal")
    other = replace(current, text=current.text.replace("uint64 index", "string note\nuint64 index"))
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(other.text, other.name))
    header = store.types["std_msgs/msg/Header"](store.types["builtin_interfaces/msg/Time"](5, 0), "")
    message = store.types[other.name](header, "new field", 7, 0, 2, np.arange(4, dtype=np.float32))
    decoded = codec.decode(other, bytes(store.serialize_cdr(message, other.name)))
    assert (decoded.stamp, decoded.index, decoded.microvolts.tolist()) == (5, 7, [[0, 2], [1, 3]])


def test_ros_reads_what_is_written_and_the_form_is_jazzys(tmp_path):
    write_bag(RAMP, tmp_path / "bag")
    with (tmp_path / "bag" / "bag_0.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        assert all(index.message_index_length for index in reader.get_summary().chunk_indexes)
        schema, channel, message = next(reader.iter_messages("/signal"))
    assert (schema.name, schema.encoding, channel.message_encoding) == (
        "bci_interfaces/msg/Signal",
        "ros2msg",
        "cdr",
    )
    first = topics.SIGNAL.decode(deserialize_message(message.data, topics.SIGNAL.message_type))
    np.testing.assert_array_equal(first.microvolts, RAMP.microvolts[:, :5])
    about = yaml.safe_load((tmp_path / "bag" / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert set(about) == {
        *("version", "storage_identifier", "duration", "starting_time", "message_count", "files"),
        *("topics_with_message_count", "compression_format", "compression_mode", "relative_file_paths"),
        *("custom_data", "ros_distro"),
    }
    assert (about["version"], about["custom_data"]) == (9, {"synthetic": "true", "bci_format": "1"})
    latched = about["topics_with_message_count"][0]["topic_metadata"]["offered_qos_profiles"][0]
    assert latched["durability"] == "transient_local"
    assert latched["deadline"] == {"sec": 9223372036, "nsec": 854775807}


def foreign(folder, plugin, compression=None):
    """RAMP as another program records it, in a namespace."""
    write_bag(RAMP, folder / "ours")
    writer = Writer(folder / "theirs", version=8, storage_plugin=plugin)
    if compression:
        writer.set_compression(compression, CompressionFormat.ZSTD)
    with Reader(folder / "ours") as reader, writer:
        copies = {
            c.id: writer.add_connection(f"/lab/a{c.topic}", c.msgtype, msgdef=c.msgdef.data, rihs01=c.digest)
            for c in reader.connections
        }
        for connection, time, cdr in reader.messages():
            writer.write(copies[connection.id], time, cdr)
    return folder / "theirs"


@pytest.mark.parametrize("plugin", list(StoragePlugin))
@pytest.mark.parametrize("compression", [None, CompressionMode.FILE, CompressionMode.MESSAGE])
def test_reads_bags_of_other_programs_even_without_metadata(tmp_path, plugin, compression):
    folder = foreign(tmp_path, plugin, compression)
    assert_is_ramp(read_bag(folder))
    (folder / "metadata.yaml").unlink()
    assert_is_ramp(read_bag(folder))


def test_reads_compressed_chunks(tmp_path):
    assert_is_ramp(read_bag(foreign(tmp_path, StoragePlugin.MCAP, CompressionMode.STORAGE)))


def test_reads_sqlite_without_definitions_and_with_a_killed_recorders_journal(tmp_path):
    file = next(foreign(tmp_path, StoragePlugin.SQLITE3).glob("*.db3"))
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "DROP TABLE message_definitions; CREATE TABLE later AS SELECT * FROM messages;"
            "DELETE FROM messages; PRAGMA journal_mode=WAL; INSERT INTO messages SELECT * FROM later;"
        )
        shutil.copytree(file.parent, tmp_path / "killed")
    assert_is_ramp(read_bag(tmp_path / "killed"))


def test_split_files_are_joined_in_the_order_of_their_numbers(tmp_path):
    (tmp_path / "split").mkdir()
    for number in (2, 10):
        part = bag_of(tmp_path / f"part{number}", INFO, second(number, 250 * (number == 10)))
        shutil.copy(next(part.glob("*.mcap")), tmp_path / "split" / f"split_{number}.mcap")
    recording = read_bag(tmp_path / "split")
    assert (recording.samples, recording.seams) == (500, ())


def packed(folder):
    """A bag of three compressed parts of a second each, and the bytes of each part when unpacked."""
    (bag := folder / "run").mkdir()
    parts = [bag_of(folder / f"p{n}", INFO, second(n + 1, 250 * n)) for n in range(3)]
    contents = [next(part.glob("*.mcap")).read_bytes() for part in parts]
    for number, content in enumerate(contents):
        (bag / f"run_{number}.mcap.zstd").write_bytes(zstandard.compress(content))
    listed = {"relative_file_paths": [f"run_{number}.mcap.zstd" for number in range(3)]}
    (bag / "metadata.yaml").write_text(yaml.dump({"rosbag2_bagfile_information": listed}))
    return bag, contents


@pytest.mark.parametrize("size", [0, 100])
def test_a_compressed_part_that_ends_early_is_named(tmp_path, caplog, size):
    bag, _ = packed(tmp_path)
    os.truncate(bag / "run_1.mcap.zstd", size)
    recording = read_bag(bag)
    assert (recording.samples, recording.seams) == (500, (250,))
    assert "run_1.mcap.zstd is cut short" in caplog.text


@pytest.mark.parametrize("listed", [True, False])
def test_a_half_unpacked_bag_is_read_once_and_whole(tmp_path, caplog, listed):
    bag, contents = packed(tmp_path)
    for number, content in enumerate([contents[0], contents[1][:900], contents[2]]):
        (bag / f"run_{number}.mcap").write_bytes(content)
    (bag / "run_0.mcap.zstd").unlink()
    os.truncate(bag / "run_2.mcap.zstd", 100)
    if not listed:
        (bag / "metadata.yaml").unlink()
    recording = read_bag(bag)
    assert (recording.samples, recording.seams, caplog.text) == (750, (), "")


def test_parts_that_a_cut_listing_lacks_are_read(tmp_path, caplog):
    bag, _ = packed(tmp_path)
    os.truncate(bag / "metadata.yaml", (bag / "metadata.yaml").read_text().index("run_1") + 4)
    assert read_bag(bag).samples == 750
    assert "also reading run_1.mcap, run_2.mcap" in caplog.text


@pytest.mark.parametrize("plugin", list(StoragePlugin))
def test_cut_file_gives_its_intact_part_with_a_warning(tmp_path, caplog, plugin):
    file = next(path for path in foreign(tmp_path, plugin).iterdir() if path.suffix != ".yaml")
    content = file.read_bytes()
    file.write_bytes(content[: content.index(RAMP.microvolts[:, 403:408].tobytes(order="F"))])
    recording = read_bag(file.parent)
    assert 100 < recording.samples <= 403
    np.testing.assert_array_equal(recording.microvolts, RAMP.microvolts[:, : recording.samples])
    assert "cut short" in caplog.text


@settings(max_examples=150)
@given(st.data())
def test_damage_gives_true_samples_or_one_clear_error(tmp_path_factory, data):
    content = bytearray((Path(__file__).parent / "format_1" / "format_1_0.mcap").read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(0, 255))
    file = tmp_path_factory.getbasetemp() / "damaged.mcap"
    file.write_bytes(content[: data.draw(st.just(len(content)) | st.integers(0, len(content)))])
    try:
        recording = read_bag(file)
    except BciError as error:
        assert str(file) in str(error)
    else:
        # The checksum of a cut chunk is lost with its end, so the one changed byte may get through.
        expected = RAMP.microvolts[:, : recording.samples]
        assert np.sum(recording.microvolts != expected) <= (file.stat().st_size < len(content))


def test_events_follow_the_samples_across_drift_gaps_and_clock_resets(tmp_path):
    recording = read_bag(
        bag_of(
            tmp_path / "bag",
            second(100.0, 0),
            INFO,
            Event(101.51, 0.2, "before its data, on a clock that drifted"),
            second(101.01, 250),
            Event(105.0, 5.5, "begins in the gap"),
            second(110.0, 2500, segment=1),
            second(100.0, 0, segment=2),
            Event(100.25, 0.0, "after the reset"),
        )
    )
    assert recording.seams == (500, 750)
    assert [(e.onset, e.duration) for e in recording.events] == [(1.5, 0.2), (2.0, 0.5), (3.25, 0.0)]


def test_another_topic_of_the_same_type_is_not_taken_for_ours(tmp_path):
    bag = BagWriter(tmp_path / "bag", {})
    wish, cue = Event(1.0, 0.0, "wish"), Event(1.0, 0.0, "cue")
    for topic, message in [
        ("/signal_info", INFO),
        ("/signal", second(1, 0)),
        ("/wish", wish),
        ("/event", cue),
    ]:
        definition = installed(codec.type_name(type(message)))
        bag.add_topic(topic, definition, [])
        bag.write(topic, codec.encode(definition, message, 1.0), 1, 1)
    bag.close()
    assert [event.label for event in read_bag(tmp_path / "bag").events] == ["cue"]


def test_change_of_channels_ends_the_recording_with_a_warning(tmp_path, caplog):
    swapped = replace(INFO, names=INFO.names[::-1])
    assert read_bag(bag_of(tmp_path / "bag", INFO, second(1, 0), swapped, second(2, 250))).samples == 250
    assert "change partway" in caplog.text


def test_refusals_name_the_cause(tmp_path):
    def refusal(path):
        with pytest.raises(BciError) as caught:
            read_bag(path)
        return str(caught.value)

    assert "there is no bag" in refusal(tmp_path / "absent")
    assert "is not a bag" in refusal(tmp_path)
    assert "holds no signal" in refusal(bag_of(tmp_path / "empty"))
    assert "signal_info" in refusal(bag_of(tmp_path / "nameless", second(1, 0)))
    (tmp_path / "text.mcap").write_text("time,C3\n")
    assert "neither an MCAP nor an SQLite" in refusal(tmp_path / "text.mcap")

    one, two = (bag_of(tmp_path / name, INFO, second(1, 0), namespace=f"/{name}") for name in ("one", "two"))
    listing = (one / "metadata.yaml").read_text()
    (one / "metadata.yaml").write_text(listing.replace("bci_format: '1'", "bci_format: '2'"))
    assert "upgrade the suite" in refusal(one)
    (one / "metadata.yaml").unlink()
    shutil.move(two / "two_0.mcap", one)
    assert "two systems" in refusal(one)
    assert "lacks two_0.mcap" in refusal(two)
    with pytest.raises(BciError, match="never overwrites"):
        write_bag(RAMP, one)
