"""Declares a settings class as ROS parameters, with its descriptions and ranges."""

import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pydantic.fields import FieldInfo
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from bci_core.errors import BciError
from bci_core.settings import ROS_OWN, TUNABLE, Settings, flatten, nest

S = TypeVar("S", bound=Settings)


def declare(node: Node, settings_type: type[S]) -> S:
    """The node's settings. Only those that are marked TUNABLE can be set, as `accept_changes` allows.

    A launch file may give all its nodes the same parameters, so one that is nothing like ours is passed over.
    """
    # rclpy offers the overrides only through this attribute until they are declared.
    given = {name: p.value for name, p in node._parameter_overrides.items() if not name.startswith(ROS_OWN)}
    ours = {
        name: given[name] for name in given if settings_type.field_of(name) or settings_type.misspelt(name)
    }
    settings = settings_type.parse(nest(ours), f"parameters of {node.get_name()}")
    if others := sorted(given.keys() - ours.keys()):
        node.get_logger().warning(f"not parameters of this node, and ignored: {', '.join(others)}")
    for name, value, field in _leaves(settings):
        node.declare_parameter(name, value, _descriptor(value, field), ignore_override=True)
    return settings


def accept_changes(node: Node, settings: S, take_over: Callable[[S], None]) -> None:
    """`take_over` gets the settings with a change, and refuses them by raising BciError."""

    def on_set(changes: list[Parameter]) -> SetParametersResult:
        nonlocal settings
        try:
            if emptied := [change.name for change in changes if change.value is None]:
                raise BciError(f"{emptied[0]} needs a value")
            values = flatten(settings.model_dump()) | {change.name: change.value for change in changes}
            changed = type(settings).parse(nest(values), "")
            take_over(changed)
        except BciError as error:
            return SetParametersResult(successful=False, reason=str(error))
        settings = changed
        node.get_logger().info(", ".join(f"{change.name} is now {change.value}" for change in changes))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def _leaves(settings: Settings, prefix: str = "") -> Iterator[tuple[str, Any, FieldInfo]]:
    for key, field in type(settings).model_fields.items():
        value = getattr(settings, key)
        items = value.items() if isinstance(value, dict) else [("", value)]
        for item_key, item in items:
            name = f"{prefix}{key}.{item_key}".rstrip(".")
            if isinstance(item, Settings):
                yield from _leaves(item, f"{name}.")
            else:
                yield from ((leaf, plain, field) for leaf, plain in flatten({name: item}).items())


def _descriptor(value: Any, field: FieldInfo) -> ParameterDescriptor:
    tunable = TUNABLE in field.metadata
    # Dynamic, so that 10 is as good as 10.0.
    descriptor = ParameterDescriptor(
        description=field.description or "", read_only=not tunable, dynamic_typing=tunable
    )
    bounds = {
        k: getattr(rule, k) for rule in field.metadata for k in ("ge", "gt", "le", "lt") if hasattr(rule, k)
    }
    low, high = (
        bounds.get("ge", bounds.get("gt", -sys.maxsize)),
        bounds.get("le", bounds.get("lt", sys.maxsize)),
    )
    if bounds and type(value) is float:
        descriptor.floating_point_range = [FloatingPointRange(from_value=float(low), to_value=float(high))]
    elif bounds and type(value) is int:
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
