import time

from bci_core.messages import REST, Intent, State
from bci_core.nodes import topics
from bci_core.stop_socket import ask_to_stop


def test_switch_command_stop_rearm_and_silence(graph):
    states, commands = graph.collect(topics.CONTROL_STATE), graph.collect(topics.COMMAND)
    graph.start(
        "bci_intent_fsm.nodes.state_machine", gestures={"switch": "brow", "up": "smile"}, timeout_s=2.0
    )
    send, face = graph.sender(topics.INTENT), [REST]
    decoder = graph.probe.create_timer(
        0.05, lambda: send(Intent(time.time(), face[0], accepted=face[0] != REST))
    )

    def make(label, outcome):
        graph.wait(0.6)
        face[0] = label
        graph.until(outcome)
        face[0] = REST

    graph.until(lambda: states and states[-1].ready)
    make("brow", lambda: states[-1].state == State.ON)
    make("smile", lambda: commands)
    assert [command.name for command in commands] == ["up"]

    assert graph.call("stop").message == "STOPPED: stop was requested"
    assert graph.call("rearm").message == "OFF: re-armed"

    decoder.cancel()
    graph.until(lambda: "fell silent" in states[-1].reason)
    assert states[-1].state == State.STOPPED
    assert not graph.call("rearm").success


def test_a_second_task_on_the_same_topics_is_named(graph):
    states = graph.collect(topics.CONTROL_STATE)
    graph.start("bci_intent_fsm.nodes.state_machine", gestures={"switch": "brow"})
    graph.sender(topics.CONTROL_STATE)
    graph.until(lambda: states and states[-1].reason.startswith("another task: it runs on the same topics"))
    assert not states[-1].ready


def test_a_stop_without_ros_latches_too(graph):
    states = graph.collect(topics.CONTROL_STATE)
    graph.start("bci_intent_fsm.nodes.state_machine", gestures={"switch": "brow"})
    graph.until(lambda: states)
    ask_to_stop(graph.context.get_domain_id(), graph.namespace)
    graph.until(lambda: states[-1].state == State.STOPPED)
    assert states[-1].reason == "stop was requested"
