"""Keeps a released name working after what it names has moved."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _OldNames(MetaPathFinder, Loader):
    def __init__(self, new_names: Mapping[str, str]) -> None:
        self._new_names = new_names

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if self._new_name(name) else None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is under its name by now, so both names are one module.
        sys.modules[module.__name__] = import_module(self._new_name(module.__name__))

    def _new_name(self, name: str) -> str:
        """Empty if it has not moved. A package takes its modules along."""
        package, _, module = name.rpartition(".")
        if package in self._new_names:
            return f"{self._new_names[package]}.{module}"
        return self._new_names.get(name, "")


def keep_old_names(new_names: Mapping[str, str]) -> None:
    """Takes each old name with its new one. Nothing is imported until an old name is."""
    # First, or the modules of a moved package would be loaded a second time.
    sys.meta_path.insert(0, _OldNames(new_names))


def lent_by(home: str, *names: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, for its released names that are now in `home`."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(name)
        return getattr(import_module(home), name)

    return find
