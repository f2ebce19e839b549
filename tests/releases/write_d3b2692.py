"""Run by the released code, in an empty folder: writes one of everything that this release added."""

import contextlib
import inspect
import io
import json
import sys
from pathlib import Path

from colonnade.config.compose import compose, resolved

import colonnade
from colonnade.cli import main
from colonnade.cluster.connection import Needs, connect
from colonnade.config.job_file import JobFile
from colonnade.tracking import job

RELEASE = Path(sys.argv[1])
assert Path(colonnade.__file__).is_relative_to(RELEASE)

TINY = ["validation.count=1", "validation.times=1", "workers=0"]
CSP = ["data=csp_easy", "datasets.csp_easy.parameters.pieces=20"]
JOBS = {
    "gnn": ["train", *CSP, *TINY, "trainer=gnn", "train.steps=8", "trainer.batch=8", "trainer.minibatch=8"],
    "branching": [
        *("train", "problem=spp", "preset=tuned", "data=small", *TINY, "trainer=branching", "train.steps=1"),
        "+datasets.small={problem:spp,count:9,parameters:{rows:20,columns:250,longest:6}}",
        *("trainer.trees=1", "trainer.nodes=4", "trainer.candidates=4", "trainer.replay=1"),
        "trainer.validation_nodes=4",
    ],
    "evaluation": [
        *("evaluate", *CSP, "count=2", "workers=0", "methods=[greedy_m,tuned,mine]"),
        "+define.mine={selector:gnn,selector.policy:gnn/policy,integer:branch}",
    ],
}


def solved(*keys):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["solve", str(RELEASE / "examples/instances/csp.txt"), "preset=paper", *keys, "--json"]) == 0
    return json.loads(printed.getvalue())


def public(each):
    return [name for name in dir(each) if not name.startswith("_")]


job._start_sender = job._await_delivery = lambda *_: None
with connect({}, Needs(workers=0)):
    for name, command in JOBS.items():
        assert main([*command, f"out={name}"]) == 0, name

policies = ["gnn/policy", RELEASE / "platform/colonnade/policies/shipped/gnn_csp"]
solutions = {
    str(policy): solved("selector=gnn", f"selector.policy={policy}", "integer=none", "iteration_limit=4")
    for policy in policies
}
configs = {}
for pattern in ("branching_*", "gnn_*", "*_wide", "*_scp"):
    for path in RELEASE.glob(f"jobs/shipped/{pattern}.yaml"):
        file = JobFile.read(path)
        configs[str(path)] = resolved(compose(file.command, [*file.keys, "data=csp_easy"]))
exported = {name: getattr(colonnade, name) for name in colonnade.__all__}
api = {
    name: list(inspect.signature(each).parameters) if inspect.isfunction(each) else public(each)
    for name, each in exported.items()
}
for name, content in {"jobs": JOBS, "solutions": solutions, "configs": configs, "api": api}.items():
    Path(f"{name}.json").write_text(json.dumps(content))
