"""Learning-accelerated column generation. What this module exports is the public API.

    problem = colonnade.cutting_stock(widths=[45, 36, 31], demands=[97, 610, 395], roll=100)
    solution = colonnade.solve(problem, "time_limit=10")
    policy = colonnade.train("experiment=quickstart", "out=run")
    table = colonnade.evaluate("methods=[ppo]", f"selector.policy={policy}", problems=[problem])
    trials = colonnade.sweep("experiment=reward_weights")

Keys are those of the command line, as strings. `colonnade COMMAND --help` lists them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from colonnade.cache import ensure_writable_cache
from colonnade.version import __version__ as __version__

ensure_writable_cache()

if TYPE_CHECKING:
    from colonnade.api import evaluate as evaluate
    from colonnade.api import load as load
    from colonnade.api import method as method
    from colonnade.api import reproduce as reproduce
    from colonnade.api import solve as solve
    from colonnade.api import study as study
    from colonnade.api import sweep as sweep
    from colonnade.api import train as train
    from colonnade.cg.bounds import block_bound as block_bound
    from colonnade.cg.bounds import farley_bound as farley_bound
    from colonnade.cg.bounds import lagrangian_bound as lagrangian_bound
    from colonnade.cg.columns import Columns as Columns
    from colonnade.cg.loop import ColumnGeneration as ColumnGeneration
    from colonnade.cg.problem import Effort as Effort
    from colonnade.cg.problem import Infeasible as Infeasible
    from colonnade.cg.problem import InvalidPlan as InvalidPlan
    from colonnade.cg.problem import Plan as Plan
    from colonnade.cg.problem import Pricing as Pricing
    from colonnade.cg.problem import Reading as Reading
    from colonnade.cg.problem import RowGraph as RowGraph
    from colonnade.cg.result import Result as Result
    from colonnade.cg.rows import AT_LEAST as AT_LEAST
    from colonnade.cg.rows import AT_MOST as AT_MOST
    from colonnade.cg.rows import EXACTLY as EXACTLY
    from colonnade.cg.rows import Rows as Rows
    from colonnade.cg.state import State as State
    from colonnade.cg.tree.protocol import Candidate as Candidate
    from colonnade.cg.tree.protocol import Constraint as Constraint
    from colonnade.cg.tree.state import BranchingState as BranchingState
    from colonnade.errors import ColonnadeError as ColonnadeError
    from colonnade.errors import ConfigError as ConfigError
    from colonnade.errors import InputError as InputError
    from colonnade.jobs.solve import Solution as Solution
    from colonnade.problems.csp.arrays import cutting_stock as cutting_stock
    from colonnade.problems.gcp.arrays import colouring as colouring
    from colonnade.problems.mip.arrays import mip as mip
    from colonnade.problems.scp.arrays import set_covering as set_covering
    from colonnade.problems.spp.arrays import set_partitioning as set_partitioning
    from colonnade.problems.sscflp.arrays import facility_location as facility_location
    from colonnade.problems.vrptw.arrays import routing as routing
    from colonnade.source import Source as Source

# Names load on first use, so that `colonnade --help` and a worker's first import stay quick.
_EXPORTS = {
    "cg.bounds": ("block_bound", "farley_bound", "lagrangian_bound"),
    "cg.columns": ("Columns",),
    "cg.loop": ("ColumnGeneration",),
    "cg.problem": ("Effort", "Infeasible", "InvalidPlan", "Plan", "Pricing", "Reading", "RowGraph"),
    "cg.result": ("Result",),
    "cg.rows": ("AT_LEAST", "AT_MOST", "EXACTLY", "Rows"),
    "cg.state": ("State",),
    "errors": ("ColonnadeError", "ConfigError", "InputError"),
    "api": ("evaluate", "load", "method", "reproduce", "solve", "study", "sweep", "train"),
    "jobs.solve": ("Solution",),
    "cg.tree.protocol": ("Candidate", "Constraint"),
    "cg.tree.state": ("BranchingState",),
    "problems.gcp.arrays": ("colouring",),
    "problems.sscflp.arrays": ("facility_location",),
    "problems.spp.arrays": ("set_partitioning",),
    "problems.scp.arrays": ("set_covering",),
    "problems.vrptw.arrays": ("routing",),
    "problems.csp.arrays": ("cutting_stock",),
    "problems.mip.arrays": ("mip",),
    "source": ("Source",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'colonnade' has no attribute {name!r}")
    return getattr(import_module(f"colonnade.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]
