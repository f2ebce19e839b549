"""Writes docs/api.md from the signatures and docstrings of the public names: `python -m tools.api`."""

import inspect
import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

import colonnade

PAGE = Path(__file__).parents[1] / "docs" / "api.md"

_INTRODUCTION = """# API reference

Each name links to its full docstring. `python -m tools.api` writes this page.
"""
SECTIONS = {
    "Running things": "solve train evaluate sweep study reproduce load method Solution",
    "Problems from arrays": "cutting_stock colouring routing facility_location set_partitioning set_covering mip",
    "The loop": "ColumnGeneration Result Columns Rows",
    "Parts of your own problem": (
        "Source Effort Pricing Plan Reading RowGraph lagrangian_bound farley_bound block_bound Infeasible InvalidPlan"
    ),
    "Errors": "ColonnadeError ConfigError InputError",
    "The state of a round": "State",
    "Parts of the loop": "cg.parts",
    "Branching": "BranchingState Constraint Candidate cg.tree.protocol",
    "Checks for your own classes": "testing",
}
"""The names under each heading. A name that `colonnade` does not export is one of its modules."""
_RECEIVED = {"Solution", "Result", "State", "BranchingState"}
"""Users receive these objects and never build them, so the page shows no constructor."""


def page() -> str:
    parts = [_INTRODUCTION]
    for heading, names in SECTIONS.items():
        parts.append(f"## {heading}\n\n" + "".join(f"- {_entry(name)}\n" for name in names.split()))
    return "\n".join(parts)


def _entry(name: str) -> str:
    if name not in colonnade.__all__:
        module = import_module(f"colonnade.{name}")
        listed = ", ".join(_link(each.__qualname__ + _signature(each), each) for each in _functions(module))
        return f"{_link(module.__name__, module)}: {_first_sentence(module)} {listed}."
    value = getattr(colonnade, name)
    is_error = isinstance(value, type) and issubclass(value, Exception)
    signature = "" if is_error or name in _RECEIVED else _signature(value)
    return f"{_link(name + signature, value)}: {_first_sentence(value)}"


def _functions(module: Any) -> list[Any]:
    """Returns the functions that a package exports, or the methods of the protocols that a module defines."""
    if hasattr(module, "__all__"):
        return [getattr(module, name) for name in module.__all__]
    classes = [each for each in vars(module).values() if isinstance(each, type) and each.__module__ == module.__name__]
    members = (member for each in classes if Protocol in each.__bases__ for member in vars(each).values())
    return [each for each in members if inspect.isfunction(each) and not each.__name__.startswith("_")]


def _signature(function: Any) -> str:
    """Returns the parameters without their annotations. A long default is shown as three dots."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        plain = str(parameter.replace(annotation=parameter.empty))
        parameters.append(plain if len(plain.partition("=")[2]) <= 10 and "<" not in plain else f"{parameter.name}=...")
        if parameter.kind == parameter.KEYWORD_ONLY and not any(each.startswith("*") for each in parameters):
            parameters.insert(-1, "*")
    return f"({', '.join(parameters)})"


def _first_sentence(value: Any) -> str:
    paragraph = " ".join((inspect.getdoc(value) or "").partition("\n\n")[0].split())
    return re.split(r"(?<=\.) (?=[A-Z`])", paragraph, maxsplit=1)[0]


def _link(text: str, value: Any) -> str:
    module = value if inspect.ismodule(value) else import_module(value.__module__)
    inside = Path(os.path.relpath(inspect.getfile(module), Path(colonnade.__file__).parent))
    return f"[`{text}`](../platform/colonnade/{inside.as_posix()})"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
