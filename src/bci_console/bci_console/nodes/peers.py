"""The parameters of the task's nodes, which say what the gestures do and which robot there is."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python

from bci_core.settings import nest


class Peers:
    """Asking the nodes serves a task however it was started, and on whichever machine."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, tuple[Any, Any]] = {}
        self.parameters: dict[str, dict[str, Any]] = {}

    def refresh(self) -> None:
        """Call regularly. An unanswered question is asked again."""
        here = self._node.get_namespace()
        present = {name for name, space in self._node.get_node_names_and_namespaces() if space == here}
        self.parameters = {name: values for name, values in self.parameters.items() if name in present}
        for name in present - self.parameters.keys():
            if name in ("state_machine", "speech") or name.endswith("_bridge"):
                self._ask(name)
            elif name.endswith("_simulator"):
                self.parameters[name] = {}

    def _ask(self, name: str) -> None:
        if name not in self._clients:
            self._clients[name] = (
                self._node.create_client(ListParameters, f"{name}/list_parameters"),
                self._node.create_client(GetParameters, f"{name}/get_parameters"),
            )
        lister, getter = self._clients[name]

        def on_names(answer: Any) -> None:
            names = answer.result.names
            _call(getter, GetParameters.Request(names=names), lambda got: on_values(names, got.values))

        def on_values(names: list[str], values: list[Any]) -> None:
            if len(names) == len(values):
                self.parameters[name] = nest(
                    dict(zip(names, map(parameter_value_to_python, values), strict=True))
                )

        _call(lister, ListParameters.Request(), on_names)


def _call(client: Any, request: Any, then: Callable[[Any], None]) -> None:
    if client.service_is_ready():
        client.call_async(request).add_done_callback(lambda future: then(future.result()))
