"""Run by the released code, in an empty folder: writes one of everything that this release added."""

import contextlib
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
COMPACT = [*CSP, *TINY, "trainer=compact", "trainer.instances=1", "trainer.pairs=1"]
BRIEFLY = ["evaluate", *CSP, "count=2", "workers=0"]
JOBS = {
    "seeds": ["train", *COMPACT, "train.steps=1", "seeds=[0,1]"],
    "sweep": [
        *("sweep", *COMPACT, "workers=1", "train.steps=1", "sweep.search=grid", "sweep.trials=1"),
        *("+sweep.space.stabilizer=[none,smoothing]", "+sweep.space.preset.k=[2]"),
    ],
    "withdrawn": [*BRIEFLY, "methods=[gnn]"],
    "mirrored": [*BRIEFLY, "methods=[fast]", "size=large"],
    "gnn": ["train", *CSP, *TINY, "trainer=gnn", "train.steps=8", "trainer.batch=8", "trainer.minibatch=8"],
    "branching": [
        *("train", "problem=spp", "preset=tuned", "data=small", *TINY, "trainer=branching", "train.steps=1"),
        "+datasets.small={problem:spp,count:9,parameters:{rows:20,columns:250,longest:6}}",
        *("trainer.trees=1", "trainer.nodes=4", "trainer.candidates=4", "trainer.replay=1"),
        "trainer.validation_nodes=4",
    ],
    "evaluation": [
        *(*BRIEFLY, "methods=[greedy_m,tuned,mine]"),
        "+define.mine={selector:gnn,selector.policy:gnn/policy,integer:branch}",
    ],
}


def solved(*keys):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["solve", str(RELEASE / "examples/instances/csp.txt"), "preset=paper", *keys, "--json"]) == 0
    return json.loads(printed.getvalue())


job._start_sender = job._await_delivery = lambda *_: None
with connect({}, Needs(workers=1)):
    for name, command in JOBS.items():
        assert main([*command, f"out={'s3://lab/' * (name == 'mirrored')}{name}"]) == 0, name

policies = ["gnn/policy", RELEASE / "platform/colonnade/policies/shipped/gnn_csp"]
solutions = {
    str(policy): solved("selector=gnn", f"selector.policy={policy}", "integer=none", "iteration_limit=4")
    for policy in policies
}
configs = {}
for pattern in ("shipped/branching_*", "shipped/gnn_*", "shipped/*_crew_fast", "shipped/*_lookahead", "papers/*sweep"):
    for path in RELEASE.glob(f"jobs/{pattern}.yaml"):
        file = JobFile.read(path)
        configs[str(path)] = resolved(compose(file.command, [*file.keys, "data=csp_easy"]))
for name, content in {"jobs": JOBS, "solutions": solutions, "configs": configs}.items():
    Path(f"{name}.json").write_text(json.dumps(content))
