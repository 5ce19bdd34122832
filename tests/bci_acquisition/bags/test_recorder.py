import resource
import signal
import time

import numpy as np
import yaml
from mcap.reader import make_reader
from rclpy.qos import qos_profile_sensor_data
from rosbags.highlevel import AnyReader
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from bci_acquisition.bags.recordings import read_bag
from bci_core.messages import Signal, SignalInfo
from bci_core.nodes import topics
from support.command import BCI, refusal

RECORDER = "bci_acquisition.nodes.recorder"
INFO = SignalInfo(("C3", "C4"), ("eeg", "eeg"), 1000.0)


def ramp(number, samples=10):
    values = np.arange(number * samples, (number + 1) * samples, dtype=np.float32)
    return Signal(100 + number * samples / INFO.rate, number * samples, np.stack([values, -values]))


def listed(folder):
    """The topics of metadata.yaml, by the last part of their names."""
    if not (folder / "metadata.yaml").exists():
        return {}
    about = yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    entries = about["topics_with_message_count"]
    return {e["topic_metadata"]["name"].split("/")[-1]: e["topic_metadata"] | e for e in entries}


def independent(folder):
    """Every message as `rosbags` decodes it, by nothing but the bag's own definitions."""
    with AnyReader([folder]) as reader:
        return [
            (c.topic.split("/")[-1], reader.deserialize(cdr, c.msgtype)) for c, _, cdr in reader.messages()
        ]


def test_records_its_namespace_with_definitions_hashes_and_qos(graph, tmp_path):
    folder, model = tmp_path / "new" / "bag", tmp_path / "face.model"
    model.write_text("weights")
    graph.sender(topics.SIGNAL_INFO, subscribers=0)(INFO)
    graph.probe.create_publisher(String, "description", topics.LATCHED).publish(String(data="latched"))
    graph.probe.create_publisher(String, "/elsewhere", topics.LATCHED).publish(String(data="not ours"))
    node = graph.start(RECORDER, folder=str(folder), notes={"synthetic": "true"}, attachments=[str(model)])
    send = graph.sender(topics.SIGNAL)
    for number in range(50):
        send(ramp(number))
    joints = graph.probe.create_publisher(JointState, "joint_states", qos_profile_sensor_data)
    graph.probe.create_timer(0.05, lambda: joints.publish(JointState(name=["elbow"], position=[0.5])))
    graph.until(lambda: len(listed(folder)) == 4 and listed(folder)["signal"]["message_count"] == 50)
    published = graph.probe.get_publishers_info_by_topic(f"{graph.namespace}/signal")[0]
    node.send_signal(signal.SIGINT)
    assert node.wait(30) == 0

    entries = listed(folder)
    assert set(entries) == {"signal", "signal_info", "description", "joint_states"}
    assert entries["signal"]["type_description_hash"] == str(published.topic_type_hash)
    assert entries["description"]["offered_qos_profiles"][0]["durability"] == "transient_local"
    assert entries["joint_states"]["offered_qos_profiles"][0]["reliability"] == "best_effort"
    messages = dict(independent(folder))
    assert (messages["description"].data, messages["joint_states"].name) == ("latched", ["elbow"])
    recording = read_bag(folder)
    np.testing.assert_array_equal(recording.microvolts[0], np.arange(500))
    assert (recording.info, recording.synthetic) == (INFO, True)
    assert (folder / "attachments" / "face.model").read_text() == "weights"


def test_killed_recorder_loses_at_most_a_second_and_any_reader_opens_its_bag(graph, tmp_path):
    folder = tmp_path / "a: 'bag' #1"
    node = graph.spawn([*BCI, "record", str(folder), "--namespace", graph.namespace])
    graph.sender(topics.SIGNAL_INFO)(INFO)
    send, sent = graph.sender(topics.SIGNAL), []
    graph.probe.create_timer(0.01, lambda: (send(ramp(len(sent))), sent.append(time.monotonic())))
    graph.until(lambda: "signal" in listed(folder))
    graph.wait(1.5)
    node.kill()
    killed = time.monotonic()
    node.wait()

    recording = read_bag(folder)
    np.testing.assert_array_equal(recording.microvolts[0], np.arange(recording.samples))
    assert recording.samples >= 10 * sum(moment < killed - 1 for moment in sent) > 0
    assert len(independent(folder)) > 1
    with next(folder.glob("*.mcap")).open("rb") as file:
        assert len(list(make_reader(file).iter_messages())) == recording.samples // 10 + 1


def test_full_disk_is_one_line_and_leaves_a_whole_bag(graph, tmp_path):
    folder = tmp_path / "bag"
    node = graph.start(RECORDER, folder=str(folder))
    graph.sender(topics.SIGNAL_INFO)(INFO)
    send = graph.sender(topics.SIGNAL)
    send(ramp(0, 1000))
    graph.until(lambda: {"signal", "signal_info"} <= set(listed(folder)))
    resource.prlimit(node.pid, resource.RLIMIT_FSIZE, (40_000, 40_000))
    for number in range(1, 10):
        send(ramp(number, 1000))
    assert node.wait(30) == 2
    assert node.log.read_text().splitlines()[1:] == [
        f"error: cannot write the bag {folder}: File too large; the bag keeps what came before"
    ]
    assert read_bag(folder).samples == 1000 * (len(independent(folder)) - 1)


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "thesis.txt").write_text("precious")
    assert "never overwrites" in refusal("record", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
