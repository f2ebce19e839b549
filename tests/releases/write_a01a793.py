"""Run by the released code, in an empty folder: writes one of everything that a user can have stored.

`jobs.json` lists the commands, so that the tests can resume each.
"""

import contextlib
import io
import json
import sys
from pathlib import Path

from colonnade.experiments.cluster import Needs, connect
from colonnade.experiments.config import compose, resolved
from colonnade.experiments.submit_file import JobFile
from colonnade.experiments.sweep.study import Study
from colonnade.experiments.tracking import job

import colonnade
from colonnade.cli import main

RELEASE = Path(sys.argv[1])
assert Path(colonnade.__file__).is_relative_to(RELEASE)

DATA = ["data=csp_easy", "datasets.csp_easy.parameters.pieces=20"]
TINY = [*DATA, "validation.count=1", "validation.times=1", "workers=0"]
NETWORK = [*TINY, "train.steps=16", "trainer.batch=16", "trainer.minibatch=16", "trainer.environments=2"]
COMPACT = [*TINY, "trainer=compact", "train.steps=1", "trainer.instances=1", "trainer.pairs=1"]
JOBS = {
    "ppo": ["train", *NETWORK, "trainer.epochs=1"],
    **{kind: ["train", *NETWORK, f"trainer={kind}", "trainer.replay=1"] for kind in ("dqn", "ffcg", "imitation")},
    "compact": ["train", *COMPACT, "preset=fast"],
    "evaluation": [
        *("evaluate", *DATA, "count=3", "workers=0", "methods=[greedy_m,smoothing,fast,mine]"),
        "+define.mine={selector:ppo,selector.policy:ppo/policy,integer:dive}",
    ],
    "sweep": [
        *("sweep", *DATA, "validation.count=1", "validation.times=2", "workers=1", "trainer=compact", "train.steps=40"),
        *("trainer.instances=1", "trainer.pairs=1", "+sweep.space.trainer.sigma=[0.1,0.3]", "sweep.search=grid"),
        "sweep.stopping=none",
    ],
}


def solved(*keys):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["solve", str(RELEASE / "examples/instances/csp.txt"), "preset=paper", *keys, "--json"]) == 0
    return json.loads(printed.getvalue())


def interrupt_the_second_trial(study, number, report, ended, record=Study.record):
    record(study, number, report, ended)
    if number == 2 and report.stage.steps > 0:
        raise KeyboardInterrupt


job._start_sender = job._await_delivery = lambda *_: None  # the journal stays in the folder, for today's code to send
Study.record = interrupt_the_second_trial
with connect({}, Needs(workers=1)):
    for name, command in JOBS.items():
        assert main([*command, f"out={name}"]) == (130 if name == "sweep" else 0), name

kinds = [name for name, command in JOBS.items() if command[0] == "train"]
solutions = {
    kind: solved(f"selector={kind}", f"selector.policy={kind}/policy", "integer=none", "iteration_limit=4")
    for kind in kinds
}
solutions["plan"] = solved()
configs = {}
for path in sorted(RELEASE.glob("jobs/**/*.yaml")):
    file = JobFile.read(path)
    if file.command != "evaluate":
        configs[str(path)] = resolved(compose(file.command, [*file.keys, "data=csp_easy"]))
for name, content in {"jobs": JOBS, "solutions": solutions, "configs": configs}.items():
    Path(f"{name}.json").write_text(json.dumps(content))
