"""What a bag says about itself: version 9 of rosbag2's metadata, as Jazzy writes it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import yaml

from bci_acquisition.bags.definitions import Definition

FILE_NAME = "metadata.yaml"
TOP_KEY = "rosbag2_bagfile_information"

FORMAT_KEY = "bci_format"
FORMAT = 1
"""The version of what this suite puts into a bag's custom data and folder."""

FOREVER_NS = 2**63 - 1
_DURATIONS = ("deadline", "lifespan", "liveliness_lease_duration")


@dataclass(frozen=True)
class Qos:
    """What one publisher offered, in rosbag2's words. Durations are nanoseconds."""

    history: str = "keep_last"
    depth: int = 10
    reliability: str = "reliable"
    durability: str = "volatile"
    deadline: int = FOREVER_NS
    lifespan: int = FOREVER_NS
    liveliness: str = "automatic"
    liveliness_lease_duration: int = FOREVER_NS
    avoid_ros_namespace_conventions: bool = False

    def as_mapping(self) -> dict[str, Any]:
        profile = asdict(self)
        for key in _DURATIONS:
            profile[key] = dict(zip(("sec", "nsec"), divmod(profile[key], 10**9), strict=True))
        return profile


@dataclass
class TopicEntry:
    name: str
    definition: Definition
    profiles: list[dict[str, Any]]
    count: int = 0


def describe(
    file_name: str, topics: Sequence[TopicEntry], span_ns: tuple[int, int], notes: Mapping[str, str]
) -> dict[str, Any]:
    """The metadata of a bag of one MCAP file."""

    def extent() -> dict[str, Any]:  # made anew for each use, or YAML would write aliases
        return {
            "duration": {"nanoseconds": span_ns[1] - span_ns[0]},
            "starting_time": {"nanoseconds_since_epoch": span_ns[0]},
            "message_count": sum(topic.count for topic in topics),
        }

    return {
        "version": 9,
        "storage_identifier": "mcap",
        **extent(),
        "topics_with_message_count": [
            {
                "topic_metadata": {
                    "name": topic.name,
                    "type": topic.definition.name,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": topic.profiles,
                    "type_description_hash": topic.definition.type_hash,
                },
                "message_count": topic.count,
            }
            for topic in topics
        ],
        "compression_format": "",
        "compression_mode": "",
        "relative_file_paths": [file_name],
        "files": [{"path": file_name, **extent()}],
        "custom_data": {**notes, FORMAT_KEY: str(FORMAT)},
        "ros_distro": "jazzy",
    }


def to_yaml(content: Any) -> str:
    return yaml.dump(content, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)
