"""The tables that describe the methods of an evaluation, in words and key by key."""

import json
import sys
from typing import Any

from colonnade.evaluation.report.tables import ReportTable
from colonnade.tracking.record import settings as flattened

MethodSettings = dict[str, dict[str, Any]]
"""The resolved config of each method."""

_OTHER_PARTS = {
    "stabilizer": "Stabiliser",
    "elimination": "Elimination",
    "integer": "Integer solutions",
    "branching": "Branching",
}
_ORACLES = {
    "duals": "makes them the first centre of the stabiliser, or of boxstep if that has no centre",
    "columns": "picks by them in place of the selector: its k columns, or else half of the pool",
}


def descriptions(settings: MethodSettings) -> ReportTable:
    """Describes each method in a sentence or two. A part that all methods share is described once."""
    parts = {method: _other_parts(own) for method, own in settings.items()}
    first, *others = parts.values()
    shared = [sentence for sentence in first if all(sentence in own for own in others)]
    lines = [
        [method, " ".join([_selection(settings[method]), *(each for each in own if each not in shared)])]
        for method, own in parts.items()
    ]
    lines += [["(every method)", " ".join(shared)]] if shared else []
    return ReportTable("Methods", "", ["method", "what it does in each iteration"], lines, left=2)


def settings_table(settings: MethodSettings) -> ReportTable:
    """Lists the settings that all methods share, and then the other settings of each."""

    def listed(values: dict[str, Any]) -> str:
        named = {key: value.rpartition(".")[2] if key.endswith("._target_") else value for key, value in values.items()}
        texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in named.items()}
        return ", ".join(f"{key.removesuffix('._target_')}={text}" for key, text in texts.items())

    flat = {method: flattened(own) for method, own in settings.items()}
    first, *others = flat.values()
    shared = {key: value for key, value in first.items() if all(own.get(key, own) == value for own in others)}
    lines = [[method, listed({key: own[key] for key in own if key not in shared})] for method, own in flat.items()]
    return ReportTable("Settings", "", ["method", "settings"], [["(every method)", listed(shared)], *lines], left=2)


def _selection(own: dict[str, Any]) -> str:
    selector = own.get("selector") or {}
    if "_target_" not in selector:
        return ""
    k = selector.get("k") or own.get("policy", {}).get("k")
    facts = [f"k = {k}"] if k else []
    facts.append(f"pool of {own['pool_size']}")
    has_policy = "policy" in own or own.get("untrained")
    facts += [f"{'untrained' if own.get('untrained') else 'trained'} policy"] if has_policy else []
    facts += [f"seeds {', '.join(map(str, own['seeds']))}"] if "seeds" in own else []
    facts += ["other settings on large instances"] if own.get("large") else []
    return f"{_summary(selector['_target_']).removesuffix('.')} ({', '.join(facts)})."


def _other_parts(own: dict[str, Any]) -> list[str]:
    nodes = {label: own.get(key) or {} for key, label in _OTHER_PARTS.items()}
    if not nodes["Integer solutions"].get("_target_", "").startswith("colonnade.cg.tree."):
        del nodes["Branching"]  # every method has a rule, and only a tree uses it
    parts = [f"{label}: {_summary(node['_target_'])}" for label, node in nodes.items() if "_target_" in node]
    if "oracle" in own:
        parts.append(f"Oracle: knows the final duals from an uncounted run, and {_ORACLES[own['oracle']]}.")
    return parts


def _summary(target: str) -> str:
    """Returns the first line of an imported class's docstring, or else the class's name."""
    module, _, name = target.rpartition(".")
    kind = getattr(sys.modules.get(module), name, None)
    line = ((kind and kind.__doc__) or "").strip().partition("\n")[0]
    return line if line and not line.startswith(f"{name}(") else f"{name}."  # a dataclass makes up a docstring
