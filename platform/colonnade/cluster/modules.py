"""Finding the user's own Python modules that a job needs on its workers."""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType


def class_path(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__qualname__}"


def own_modules(config: object, names: Iterable[str] = ()) -> list[Path]:
    """Returns the user's files and packages that the config's `_target_`s and the dotted names need.

    It follows their imports without running them, and leaves out installed libraries. For a class of the main script
    or of a notebook, it takes the modules that were imported there.
    """
    waiting = {name.partition(".")[0] for name in (*_targets(config), *names)}
    if "__main__" in waiting:
        waiting |= _imported_by_main()
    seen, found = {"colonnade", "__main__", "", *sys.stdlib_module_names}, []
    while waiting := waiting - seen:
        seen.add(name := waiting.pop())
        for path in _own_places(name):
            found.append(path)
            waiting |= {module for file in _sources(path) for module in _imports(file)}
    return sorted(found)


def missing_modules(config: object) -> list[str]:
    """Returns the modules that the config's `_target_`s name and that cannot be found."""
    names = {name.partition(".")[0] for name in _targets(config) if "${" not in name}
    return sorted(name for name in names if name not in sys.modules and not (name and find_spec(name)))


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Lets Python find modules in the folder too, after all its other places."""
    sys.path.append(str(folder))
    try:
        yield
    finally:
        sys.path.pop()


@contextmanager
def pickled_by_value(paths: Iterable[Path]) -> Iterator[None]:
    """Makes Ray send the classes of these modules whole, to workers that started without the modules."""
    from ray import cloudpickle

    names = {path.stem for path in paths} - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _targets(node: object) -> Iterator[str]:
    if isinstance(node, dict):
        for key, value in node.items():  # a sweep or a method may name one, as in reward._target_: [a.B, c.D]
            if str(key).rpartition(".")[2] == "_target_":
                yield from map(str, value if isinstance(value, list) else [value])
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _targets(child)


def _imported_by_main() -> set[str]:
    values = list(vars(sys.modules["__main__"]).values())
    names = [value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "") for value in values]
    return {str(name).partition(".")[0] for name in names}


def _own_places(name: str) -> list[Path]:
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):  # a module that was made by hand has no spec
        return []
    if spec is None:
        return []
    places = spec.submodule_search_locations or ([spec.origin] if spec.has_location and spec.origin else [])
    libraries = [Path(sysconfig.get_path(kind)).resolve() for kind in ("stdlib", "purelib", "platlib")]
    paths = [Path(place).resolve() for place in places]
    installed = {"site-packages", "dist-packages"}
    return [path for path in paths if not (any(map(path.is_relative_to, libraries)) or installed & set(path.parts))]


def _sources(path: Path) -> list[Path]:
    return list(path.rglob("*.py")) if path.is_dir() else [path]


def _imports(file: Path) -> Iterator[str]:
    with suppress(OSError, SyntaxError, ValueError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
