"""Running one job of jobs/results, and keeping what the page needs of it."""

import platform
import time
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas
import yaml

import colonnade
from benchmarks.results.inputs import EXAMPLES, JOBS, WORK, prepare, training_keys
from benchmarks.results.rows import Measured
from colonnade.config.fairness import record_key
from colonnade.config.job_file import JobFile
from colonnade.errors import require
from colonnade.evaluation.report.results import MEASURED
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.policies.kinds import LEARNED_GROUPS
from colonnade.selectors.learned import SHIPPED
from colonnade.tracking import commit
from colonnade.tracking.registry import policy_digest

_LIBRARIES = ("ortools", "numba", "numpy", "scipy", "torch", "ray")
_FURTHER_FIELDS = {
    **dict.fromkeys(["times", "covering", "family"], ("seconds",)),
    **dict.fromkeys(["long_routes", "loose_windows", "no_windows", "large_routing", "assignment"], ("seconds",)),
    **dict.fromkeys(["ffcg", "routing"], ("columns_added",)),
    **dict.fromkeys(["cge_unit", "cge_random"], ("integer_objective", "integer_proven")),
    "routing_proofs": ("seconds", "integer_objective", "integer_proven"),
    "branching": ("seconds", "nodes", "integer_objective", "integer_proven"),
}
"""What is kept besides the iterations. A job whose seconds are kept runs in this process, one run at a time."""


def job_names() -> list[str]:
    return sorted(path.stem for path in JOBS.glob("*.yaml"))


def measure(name: str, workers: int, small: bool = False) -> Measured:
    """Runs one job. A job that was stopped goes on where it was."""
    keys, fields = JobFile.read(JOBS / f"{name}.yaml", small).keys, ["iterations", *_FURTHER_FIELDS.get(name, [])]
    prepare(keys, workers)
    out = WORK / f"{name}{'.small' * small}.unfinished"
    here = [f"workers={0 if 'seconds' in fields else workers}", f"out={out}", f"resume={(out / 'job.json').exists()}"]
    measured = kept(colonnade.evaluate(*keys, *here, config_dir=EXAMPLES / "conf"), list(keys), fields)
    out.rename(WORK / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}")
    return measured


def kept(table: pandas.DataFrame, keys: list[str], fields: list[str]) -> Measured:
    """Makes the rows of an evaluation. Raises ConfigError if a run failed or the methods disagree."""
    folder = Path(table.attrs["folder"])
    sound = table.status.isin(MEASURED).all() and not table.lp_disagreement.any()
    require(sound, f"a run failed, or the methods disagree about an LP value: see {folder / 'report.html'}")
    optima = table[table.integer_proven.eq(True)].groupby("instance").integer_objective
    require((optima.max() - optima.min()).le(1e-5).all(), f"the methods prove different optima: see {folder}")
    runs = [
        {
            "method": method,
            "seed": None if pandas.isna(seed) else int(seed),
            "statuses": {str(place): status for place, status in enumerate(own.status) if status != "optimal"},
            "fields": {field: own[field].round(5).tolist() for field in fields},
        }
        for (method, seed), own in table.groupby(["method", "seed"], sort=False, dropna=False)
    ]
    groups = table.drop_duplicates("instance").groupby("group", sort=False).size().to_dict()
    versions = {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES}
    return Measured(keys, commit(), versions, groups, _trainings(folder), runs)


def _trainings(folder: Path) -> dict[str, dict[str, Any]]:
    found = {}
    for method, settings in yaml.safe_load((folder / "methods.yaml").read_text()).items():
        group = next((each for each in LEARNED_GROUPS if record_key(each) in settings), None)
        if group and not settings.get("untrained"):
            place, digests = settings[group].get("policy"), settings[record_key(group)]["digest"]
            if "seeds" in settings:
                policies = [Policy.read(f"{place}/seeds/{seed}") for seed in settings["seeds"]]
            else:
                offered = [place] if place else [path.parent for path in SHIPPED.glob(f"*/{DESCRIPTION}")]
                policies = [each for each in map(Policy.read, offered) if policy_digest(each) == digests]
            found[method] = {
                "digests": [*map(policy_digest, policies)],
                "steps": _steps(place, policies[0]),
                "best": [policy.training["steps"] for policy in policies],
            }
    return found


def _steps(place: str | None, policy: Policy) -> int:
    """Returns the steps of a training. Its job file decides, since a stopped training records those it had planned."""
    keys = training_keys(Path(place).name) if str(place).startswith(str(WORK)) else ()
    given = [int(key.partition("=")[2]) for key in keys if key.startswith("train.steps=")]
    return given[-1] if given else policy.training["config"]["train"]["steps"]
