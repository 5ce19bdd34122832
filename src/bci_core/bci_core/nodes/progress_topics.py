"""The topics that say how far a task is, each a JSON object in a std_msgs/String."""

import json
from dataclasses import asdict, replace
from typing import Any

from std_msgs.msg import String

from bci_core.messages import TaskProgress
from bci_core.nodes.topics import LATCHED, Topic


def _decode(message: Any) -> TaskProgress:
    """A lab's bridge may send plain text, which is then the phase."""
    try:
        return TaskProgress(**json.loads(message.data))
    except (TypeError, ValueError):
        return TaskProgress(message.data)


PROGRESS = Topic[TaskProgress](
    "progress", String, LATCHED, lambda progress: String(data=json.dumps(asdict(progress))), _decode
)
"""Towards the goal, as the referee sees it."""
ACTIVITY = replace(PROGRESS, name="activity")
"""What a bridge is doing by itself, such as a weld. The phase is empty while it waits."""
