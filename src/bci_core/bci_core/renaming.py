"""Keeps the released names of modules, classes and arguments working after they were moved or renamed.

A package calls `keep_old_names` once, with its table. Nothing is imported until an old name is asked for.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from inspect import Parameter, signature
from types import ModuleType
from typing import Any


def keep_old_names(package: str, table: Mapping[str, str]) -> None:
    """`table` has the new name for each old one, in three forms. A leading dot stands for `package`.

    - `".judge": ".online.scorer"`: a module has moved. With `""`, it was a folder that is gone.
    - `".judge:Judge": "WindowScorer"`: a name has changed; `"module:Name"` if it went to another module.
    - `".model:Model(findings)": "report"`: an argument has changed, and a class's attribute with it.

    What changed within a module that went to another package belongs in that package's table.
    """

    def full(name: str) -> str:
        return package + name if name.startswith(".") else name

    moves = {full(old): full(new) for old, new in table.items() if ":" not in old}
    _FINDER.moves |= moves
    for old, new in table.items():
        module, _, name = full(old).partition(":")
        if name:
            _FINDER.names.setdefault(moves.get(module) or module, {})[name] = full(new)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)


class _Finder:
    def __init__(self) -> None:
        self.moves: dict[str, str] = {}
        self.names: dict[str, dict[str, str]] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in self.moves:
            return ModuleSpec(name, _Alias(self.moves[name]), is_package=not self.moves[name])  # type: ignore[arg-type]
        if name in self.names and (spec := PathFinder.find_spec(name, path)) and spec.loader:
            run = spec.loader.exec_module

            def run_and_add(module: ModuleType) -> None:
                run(module)
                _add_old_names(module, self.names[name])

            spec.loader.exec_module = run_and_add  # type: ignore[method-assign]
            return spec
        return None


class _Alias:
    """Gives the very module that the new name gives, so that its state and patches to it are shared."""

    def __init__(self, target: str) -> None:
        self._target = target

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._target:
            sys.modules[module.__name__] = import_module(self._target)
        else:
            _add_old_names(module, _FINDER.names.get(module.__name__, {}))


def _add_old_names(module: ModuleType, names: Mapping[str, str]) -> None:
    elsewhere = {old: new for old, new in names.items() if ":" in new}
    for old, new in names.items():
        owner, _, argument = old.removesuffix(")").partition("(")
        if argument:
            _add_old_argument(module, owner, argument, new)
        elif old not in elsewhere:
            setattr(module, old, getattr(module, new))

    def find(name: str) -> Any:
        if name not in elsewhere:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        home, _, new = elsewhere[name].partition(":")
        return getattr(import_module(home), new)

    if elsewhere:
        module.__getattr__ = find  # type: ignore[method-assign]


def _add_old_argument(module: ModuleType, path: str, old: str, new: str) -> None:
    first, _, method = path.partition(".")
    owner, name = (getattr(module, first), method) if method else (module, first)
    if isinstance(kind := getattr(owner, name), type):
        setattr(kind, old, property(lambda self: getattr(self, new), lambda self, v: setattr(self, new, v)))
        owner, name = kind, "__new__" if issubclass(kind, tuple) else "__init__"
    setattr(owner, name, _taking(getattr(owner, name), old, new))


def _taking(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if old in named:
            named[new] = named.pop(old)
        return function(*arguments, **named)

    taken = signature(function)
    both = [*taken.parameters.values(), Parameter(old, Parameter.KEYWORD_ONLY, default=None)]
    call.__signature__ = taken.replace(parameters=both)  # type: ignore[attr-defined]
    return call


_FINDER = _Finder()
