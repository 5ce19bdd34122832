"""Parts that are chosen by name. Installed packages offer them as entry points, and ours are no different."""

import pkgutil
from collections.abc import Iterator, Mapping, MutableMapping
from functools import cached_property
from importlib import import_module
from typing import Any

from bci_core.errors import BciError
from bci_core.settings import Settings


class Plugins(MutableMapping[str, str]):
    """The entry points of `group`: for each name, its `module` or `module:attribute`.

    `what` is the word for one of them in errors, and `needs` the attributes that each must have. Only `load`
    imports, and only the one that it is asked for. A name that a program sets holds in that process alone.
    """

    def __init__(self, group: str, what: str, needs: tuple[str, ...] = ()) -> None:
        self.group, self._what, self._needs = group, what, needs

    @cached_property
    def _offers(self) -> dict[str, dict[str, str]]:
        """For each name, what is offered under it, and by which package."""
        from importlib.metadata import entry_points

        offers: dict[str, dict[str, str]] = {}
        for point in sorted(entry_points(group=self.group), key=lambda point: point.name):
            offers.setdefault(point.name, {}).setdefault(point.value, point.dist.name if point.dist else "")
        return offers

    def package_of(self, name: str) -> str:
        """The name by which pip knows the package that offers `name`."""
        return self._offers[name][self[name]]

    def load(self, name: str) -> Any:
        if name not in self:
            raise BciError(f'there is no {self._what} "{name}"; choose from {", ".join(self)}')
        if len(packages := self._offers[name].values()) > 1:
            raise BciError(f'{" and ".join(packages)} each offer a {self._what} "{name}"; uninstall one')
        try:
            found = pkgutil.resolve_name(self[name] if ":" in self[name] else f"{self[name]}:")
            for attribute in self._needs:
                getattr(found, attribute)
            return found
        except BciError:
            raise
        except (Exception, SystemExit) as error:
            raise BciError(
                f'the {self._what} "{name}" of {self.package_of(name) or "this program"} does not load '
                f"({type(error).__name__}: {error}); mend or reinstall it"
            ) from error

    def options(self, name: str, given: Mapping[str, Any], where: str = "options") -> Any:
        """`given`, checked against the settings class that the plugin has as `Options`."""
        return getattr(self.load(name), "Options", Settings).parse(given, where)

    def __getitem__(self, name: str) -> str:
        return next(iter(self._offers[name]))

    def __setitem__(self, name: str, target: str) -> None:
        self._offers[name] = {target: ""}

    def __delitem__(self, name: str) -> None:
        del self._offers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._offers)

    def __len__(self) -> int:
        return len(self._offers)


def load_choice(package: str, name: str, what: str) -> Any:
    """The module `name` of `package`. Only that one is imported, and with it only the libraries it needs."""
    names = sorted(module.name for module in pkgutil.iter_modules(import_module(package).__path__))
    if name not in names:
        raise BciError(f'there is no {what} "{name}"; choose from {", ".join(names)}')
    return import_module(f"{package}.{name}")
