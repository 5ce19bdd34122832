"""Declares a settings class as ROS parameters, with its descriptions and ranges."""

import sys
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic.fields import FieldInfo
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from bci_core.settings import Settings, flatten, nest

S = TypeVar("S", bound=Settings)

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")


def declare(node: Node, settings_type: type[S]) -> S:
    """The node's settings. They are read-only, since limits must not change under a moving robot."""
    # rclpy offers the overrides only through this attribute until they are declared.
    given = {name: p.value for name, p in node._parameter_overrides.items() if not name.startswith(_ROS_OWN)}
    settings = settings_type.parse(nest(given), f"parameters of {node.get_name()}")
    for name, value, field in _leaves(settings):
        node.declare_parameter(name, value, _descriptor(value, field), ignore_override=True)
    return settings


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
    descriptor = ParameterDescriptor(description=field.description or "", read_only=True)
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
