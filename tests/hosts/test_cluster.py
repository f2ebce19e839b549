"""Jobs on several hosts that fail. The tests share the lab and its jobs, and run in order.

The user's problem and encoder are only on the laptop. Every job keeps its output in the S3 server.
"""

import csv
import io
import json
import os
import re
import shutil
import sys
import time
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import psutil
import pytest

from colonnade.cli import main
from colonnade.cluster import hooks
from tests.hosts.lab import Lab, held, hold
from tests.hosts.network import TOP, can_make_hosts
from tests.processes import COLONNADE, PATIENCE, environment

pytestmark = [pytest.mark.ray, pytest.mark.slow]

BATCH = 16
PROBLEM = """# @package _global_
problem: {_target_: own_problem.Assignments, tightness: 1.0}
datasets: {gap_normal: {problem: gap, count: 10, parameters: {agents: 3, jobs: 9}}}
"""
LEARNING = ["--config-dir=conf", "problem=gap", "encoder=own", "network.width=8", "validation.count=1"]
LEARNING += [f"trainer.batch={BATCH}", f"trainer.minibatch={BATCH}", "trainer.epochs=1", "trainer.environments=1"]
LEARNING += ["hang_limit=null"]  # the tests hold the encoder for as long as they need
TRAINING = ["train.yaml", *LEARNING, "validation.times=1000", "out=s3://jobs/training"]
SWEEP = ["sweep.yaml", *LEARNING, f"train.steps={4 * BATCH}", "validation.times=4", "out=s3://jobs/sweep"]
SWEEP += ["+sweep.space.encoder.trial=[1,2,3,4]", "sweep.search=grid", "sweep.stopping=none", "sweep.model=own"]
REGISTERED = ["selector.policy=models:/own@best", "selector.trust=true"]
# This config folder does not name the encoder. Only the policy in the registry does.
EVALUATION = ["--config-dir=bare", "problem=gap", "data=data", "methods=[ppo]", *REGISTERED, "out=s3://jobs/evaluation"]

DRIVER = """
import ray
from colonnade.cluster.connection import Needs, connect
from colonnade.errors import ConfigError

def places():
    return [__import__(name).__file__ for name in ("colonnade", "local_module")]

with connect({"cluster": {"address": "head:6379"}, "part": {"_target_": "local_module.Part"}}, Needs(workers=3)):
    elsewhere = {"ray.io/node-id": "!" + ray.get_runtime_context().get_node_id()}
    print(*ray.get(ray.remote(places).options(label_selector=elsewhere).remote()))
    for needs, wait in (Needs(4), 0), (Needs(0, 2, 2), 0), (Needs(0, 1, 1), 300), (Needs(1, 0, 1), 0):
        try:
            with connect({"cluster": {"wait": wait}}, needs):
                print("let in")
        except ConfigError as error:
            print(error)
"""
DEMAND = """
import sys, time
from ray._raylet import GcsClient
from ray.core.generated.autoscaler_pb2 import GetClusterResourceStateReply as Reply

client = GcsClient(sys.argv[1])
while True:
    state = Reply.FromString(client.get_cluster_resource_state()).cluster_resource_state
    groups = [request for group in state.pending_gang_resource_requests for request in group.requests]
    single = [each.request for each in state.pending_resource_requests for _ in range(each.count)]
    print(int(sum(request.resources_bundle.get("CPU", 0) for request in groups + single)), flush=True)
    time.sleep(0.5)
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if not (can_make_hosts() and find_spec("moto")):
        pytest.skip("the test hosts need moto, and the right to make namespaces with a bridge")
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        lab.open()
        lab.workers = [lab.add_worker("--gpus=1"), lab.add_worker(), lab.add_worker()]
        write_users_files(lab.laptop.home)
        for node in lab.nodes.values():
            node.wait_for("Ready")
        lab.demand = lab.head.start(sys.executable, "-c", DEMAND, f"{lab.head.address}:6379", **lab.secrets)
        lab.await_stores()
        yield lab


def write_users_files(home):
    shutil.copytree(Path(__file__).with_name("own"), home / "modules")
    shutil.copy(TOP / "examples" / "assignment.py", home / "modules")
    files = {f"{command}.yaml": f"command: {command}" for command in ("train", "sweep", "evaluate", "generate")}
    files |= {f"{folder}/problem/gap.yaml": PROBLEM for folder in ("conf", "bare")}
    files["conf/encoder/own.yaml"] = "{_target_: own_encoder.Counting, trial: 0}"
    for number in range(10):  # each of three agents can do two jobs, and is the cheapest for two
        costs = 1 + number + 5 * (np.arange(6) // 2 != np.arange(3)[:, None])
        files[f"data/{number}.txt"] = " ".join(map(str, [3, 6, *costs.ravel(), *[1] * 18, 2, 2, 2]))
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)


@pytest.fixture
def colonnade(lab, monkeypatch):
    """Runs a command as on the laptop, but in this process, which saves the imports. Returns its status and output."""
    monkeypatch.chdir(lab.laptop.home)
    monkeypatch.syspath_prepend(lab.laptop.home / "modules")
    monkeypatch.delitem(sys.modules, "assignment", raising=False)
    own = {"HOME": str(lab.laptop.home), "XDG_CACHE_HOME": str(lab.laptop.home / ".cache"), "no_proxy": "*"}
    for name in os.environ.keys() - environment().keys():
        monkeypatch.delenv(name)
    for name, value in (lab.logins | own).items():
        monkeypatch.setenv(name, value)

    def run(*arguments, token=lab.secrets["RAY_AUTH_TOKEN"]):
        with lab.laptop.visited(), hooks.token(token), redirect_stdout(io.StringIO()) as output:
            return main(arguments), output.getvalue()

    return run


class Job:
    """One that is submitted and left running."""

    def __init__(self, lab, colonnade, *arguments, command=("submit",)):
        status, name = colonnade(*command, "--detach", *arguments, f"cluster.wait={PATIENCE}")
        assert status == 0
        self._lab, self.name = lab, name.strip()

    @property
    def log(self):
        return self._lab.job(self.name, "/logs")["logs"]

    @property
    def status(self):
        return self._lab.job(self.name)["status"]

    @property
    def steps(self):
        return [int(step.replace(",", "")) for step in re.findall(r"^step +([\d,]+):", self.log, re.MULTILINE)]

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while True:
            running = self.status in ("PENDING", "RUNNING")
            if result := condition():
                return result
            assert running and time.monotonic() < deadline, f"{self.status}:\n{self.log}"
            time.sleep(1)

    def finish(self):
        self.wait_until(lambda: self.status == "SUCCEEDED")


def demand(lab):
    """The CPUs that an autoscaler would be asked for."""
    return int(re.findall(r"^\d+$", f"0\n{lab.demand.output}", re.MULTILINE)[-1])


def runs(lab, command):
    """By name, which must tell them apart."""
    experiment = lab.mlflow("experiments/get-by-name", experiment_name=command).get("experiment")
    found = experiment and lab.mlflow("runs/search", {"experiment_ids": [experiment["experiment_id"]]}).get("runs")
    named = {run["info"]["run_name"]: run["info"] for run in found or ()}
    assert len(named) == len(found or ())
    return named


def logged_steps(lab, run, metric):
    points = lab.mlflow("metrics/get-history", run_id=run["run_id"], metric_key=metric, max_results=1000)
    return sorted(int(point["step"]) for point in points.get("metrics", ()))


def artifacts(lab, run):
    return {file["path"] for file in lab.mlflow("artifacts/list", run_id=run["run_id"])["files"]}


def finished_trials(log):
    return re.findall(r"^(#\d trial=\d): finished", log, re.MULTILINE)


def table(content):
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


def test_the_hosts_share_no_folder_and_have_no_way_out_and_no_usage_module_is_loaded(lab):
    worker = lab.workers[0]
    assert worker.run("ip", "route").split()[:3] == ["10.99.0.0/24", "dev", "eth0"]
    assert "default" not in worker.run("ip", "route", "show", "table", "all")
    assert worker.run("ls", "/tmp/home") == "" and worker.start("ls", lab.laptop.home).finish() != 0
    assert lab.is_healthy(lab.head, "head") and lab.is_healthy(worker, "worker")
    (log,) = lab.head.folder.glob("colonnade-*/r/session_2*/logs/dashboard.log")
    assert "Loaded 0 dashboard head modules" in log.read_text()


def test_the_job_api_wants_the_token(lab, colonnade, capsys):
    assert lab.request(lab.head, 8265, "/api/jobs/")[0] == 401
    assert colonnade("submit", "evaluate.yaml", token="wrong")[0] == 2
    assert "has another token: set RAY_AUTH_TOKEN" in capsys.readouterr().err
    assert colonnade("jobs") == (0, f"The cluster at {lab.api} has no jobs.\n")


def test_a_driver_on_a_worker_ships_its_code_and_is_told_what_no_node_can_give(lab):
    (lab.workers[1].home / "local_module.py").touch()
    found, cpus, apart, gpu, own_gpu = lab.workers[1].run(sys.executable, "-c", DRIVER, **lab.secrets).splitlines()[-5:]
    assert [("runtime_resources" in path) for path in found.split()] == [True, True]
    assert "needs 4 CPUs for its workers and learners, and the cluster has 3" in cpus
    assert "needs 2 times 1 CPU and 1 GPU together on a node" in apart
    if not Path("/dev/nvidiactl").exists():
        assert re.search("asks for a GPU, but torch .*worker1-pc", gpu)
        assert re.search("the driver learns, but torch .*worker2-pc", own_gpu)


def test_a_waiting_job_shows_its_demand_until_it_is_stopped_and_a_failing_one_passes_on_its_status(lab, colonnade):
    waiting = Job(lab, colonnade, "train", "trainer=compact", "data=csp_easy", "validation.count=1", "workers=7")
    status, log = colonnade("submit", "generate.yaml", "count=0")
    assert status == 2 and "error: count must be a whole number" in log
    waiting.wait_until(lambda: demand(lab) == 7)
    waiting.wait_until(lambda: re.search(rf"{waiting.name} +\w+ +train +waiting", colonnade("jobs")[1]))
    assert re.search("generate +failed", colonnade("jobs", "list")[1])

    assert colonnade("jobs", "stop", waiting.name) == (0, f"Job {waiting.name} has stopped.\n")
    status, log = colonnade("jobs", "follow", waiting.name)
    assert status == 1 and "interrupted" in log and "Traceback" not in log and "INFO" not in log
    lab.demand.wait_until(lambda: demand(lab) == 0)


def test_two_learners_on_different_hosts_train_with_the_users_parts(lab, colonnade):
    for host in lab.workers:
        hold(host, "learning")
    job = lab.training = Job(
        lab, colonnade, *TRAINING, "resources=two_learners", "workers=1", f"train.steps={1000 * BATCH}"
    )
    job.wait_until(lambda: sum(map(bool, map(held, lab.workers))) == 2)
    lab.sampler, lab.survivor, lab.doomed = sorted(lab.workers, key=lambda host: bool(held(host)))
    assert lab.nodes[lab.sampler].titled("Runner")
    hold(lab.survivor)
    hold(lab.doomed)
    job.wait_until(lambda: len(job.steps) >= 2)
    hold(lab.doomed, "learning")  # the other learner waits for its gradients
    job.wait_until(lambda: held(lab.doomed))


def test_no_login_is_on_a_command_line_or_in_the_job_api(lab):
    commands = [process.info["cmdline"] for process in psutil.process_iter(["cmdline"])]
    visible = str([commands, lab.job("")])
    assert "colonnade.tracking.sender" in visible and lab.training.name in visible
    assert not [secret for secret in lab.own_secrets if secret in visible]


def test_a_sweep_starts_when_one_worker_joins_and_gives_work_to_the_next(lab, colonnade):
    job = lab.sweep = Job(lab, colonnade, *SWEEP, "workers=2")
    job.wait_until(lambda: demand(lab) == 1)
    job.wait_until(lambda: re.search(rf"{job.name} +\w+ +sweep +waiting", colonnade("jobs")[1]))
    assert "started" not in job.log
    holds = ["trial2", "trial3", "trial4"]
    first = lab.add_worker(holds=holds)
    job.wait_until(lambda: "trial=2: started" in job.log and demand(lab) == 1)
    second = lab.add_worker(holds=holds)
    job.wait_until(lambda: held(first) and held(second))
    assert finished_trials(job.log) == ["#1 trial=1"]
    lab.sweepers = first, second


def test_the_jobs_outlive_a_learners_host_two_workers_and_an_outage_of_the_stores(lab):
    training, sweep = lab.training, lab.sweep
    with lab.outage(25):  # longer than the time limit of a request
        (_, learned), before = held(lab.doomed), training.steps
        hold(lab.survivor, "learning")
        lab.doomed.kill()
        lab.sampler.cut_off()
        training.wait_until(lambda: "no room for the learners" in training.log and demand(lab) >= 2)
        spare = lab.add_worker(cpus=2, holds=["learning"])
        _, restored = training.wait_until(lambda: held(spare))
        assert 0 < restored == learned
        hold(spare)
        hold(lab.survivor)
        training.wait_until(lambda: len(training.steps) >= len(before) + 2)
        hold(spare, "learning")

        lost, kept = lab.sweepers
        trial = held(lost)[0][-1]
        lost.cut_off()
        sweep.wait_until(lambda: f"trial={trial}: its worker died" in sweep.log)
        hold(kept, "trial4")
        sweep.wait_until(lambda: held(kept))
    lab.sampler.switch_off()
    lost.switch_off()
    lab.workers = [lab.survivor, spare, kept]

    over = finished_trials(sweep.log)
    assert len(over) >= 2
    sweep.wait_until(lambda: all(runs(lab, "sweep").get(name, {}).get("status") == "FINISHED" for name in over))
    run = training.wait_until(lambda: runs(lab, "train").get("training"))
    training.wait_until(lambda: logged_steps(lab, run, "validation/iterations") == training.steps)


def test_after_the_death_of_the_head_the_jobs_resume_on_a_new_one_with_nothing_lost_or_doubled(lab, colonnade):
    steps, over = lab.training.steps, finished_trials(lab.sweep.log)
    follower = lab.laptop.start(*COLONNADE, "jobs", "follow", lab.sweep.name, **lab.logins)
    follower.wait_for(over[-1])
    lab.head.kill()
    for host in lab.workers[1:]:  # the last test watches the first
        host.switch_off()
    assert follower.finish() == 2 and f"jobs resume {lab.sweep.name}" in follower.output

    lab.start_head()
    lab.worker = lab.add_worker(holds=["2"])
    lab.nodes[lab.head].wait_for("Ready")
    last = steps[-1] + 3 * BATCH
    training = Job(lab, colonnade, *TRAINING, "resume=true", "resources=cpu", "workers=0", f"train.steps={last}")
    sweep = Job(lab, colonnade, lab.sweep.name, "workers=1", command=("jobs", "resume"))
    training.finish()
    sweep.finish()

    ((name, run),) = runs(lab, "train").items()
    assert (name, run["status"]) == ("training", "FINISHED") and {"policy", "checkpoint"} <= artifacts(lab, run)
    assert f"Resuming at step {steps[-1] + BATCH:,}" in training.log  # the worker had not yet validated that step
    assert logged_steps(lab, run, "train/entropy") == steps + training.steps == list(range(BATCH, last + 1, BATCH))

    trials = [f"#{number} trial={number}" for number in (1, 2, 3, 4)]
    assert sorted(over + finished_trials(sweep.log)) == trials
    rows = table(lab.stored("jobs/sweep/trials.csv"))
    assert sorted((row["trial"], row["status"]) for row in rows) == [(number, "finished") for number in "1234"]
    found = runs(lab, "sweep")
    assert {name: run["status"] for name, run in found.items()} == dict.fromkeys(["sweep", *trials], "FINISHED")
    for name in trials:
        assert logged_steps(lab, found[name], "score") == list(range(BATCH, 4 * BATCH + 1, BATCH))
    assert len(lab.mlflow("model-versions/search")["model_versions"]) == 1


def test_the_laptop_solves_with_the_policy_from_the_registry(lab):
    solve = ["solve", "data/3.txt", "--json", "--config-dir=conf", "problem=gap", "selector=ppo", *REGISTERED]
    output = lab.laptop.run(*COLONNADE, *solve, **lab.logins, PYTHONPATH="modules", XDG_CACHE_HOME="/tmp/fetched")
    assert json.loads(output[output.index("{") :])["lp_objective"] == pytest.approx(24)
    (fetched,) = (lab.laptop.folder / "fetched").rglob("policy.safetensors")
    assert fetched.read_bytes() == lab.stored("jobs/sweep/policy/policy.safetensors")


def test_an_evaluation_takes_a_new_worker_loses_one_and_its_head_and_ends_on_the_laptop(lab, colonnade):
    job = Job(lab, colonnade, "evaluate.yaml", *EVALUATION, "workers=2")
    job.wait_until(lambda: held(lab.worker))
    late = lab.add_worker(holds=["2", "9"])
    job.wait_until(lambda: held(late))
    lab.worker.cut_off()
    hold(late, "2")
    job.wait_until(lambda: held(late))  # it has been given the instance of the lost worker

    def stored():
        return list(map(json.loads, (lab.stored("jobs/evaluation/runs.jsonl") or b"").splitlines()))

    job.wait_until(lambda: "9.txt" in [entry["instance"] for entry in stored()])
    done = {entry["instance"]: entry["runs"] for entry in stored()}
    lab.head.kill()
    lab.laptop.run(*COLONNADE, "evaluate", *EVALUATION, "resume=true", "workers=0", **lab.logins, PYTHONPATH="modules")

    rows = table(lab.stored("jobs/evaluation/results.csv"))
    expected = [(f"{number}.txt", "ppo", 6 * (number + 1)) for number in range(10)]
    assert sorted((row["instance"], row["method"], round(float(row["lp_objective"]))) for row in rows) == expected
    kept = [row for row in rows if row["instance"] in done]
    assert 7 <= len(kept) < 10
    assert all(float(row["seconds"]) == done[row["instance"]][row["method"]]["seconds"] for row in kept)
    found = runs(lab, "evaluate")
    assert {name: run["status"] for name, run in found.items()} == dict.fromkeys(["evaluation", "ppo"], "FINISHED")
    assert "report.html" in artifacts(lab, found["evaluation"])


def test_no_login_is_written_to_any_disk(lab):
    secrets = [secret.encode() for secret in lab.own_secrets]
    contents = {path: path.read_bytes() for path in lab.folder.rglob("*") if path.is_file()}
    assert any(str(path).endswith("raylet.out") for path in contents)
    assert [place for place, content in contents.items() if any(secret in content for secret in secrets)] == []


def test_a_worker_exits_once_it_has_lost_its_head(lab):
    orphan = lab.nodes[lab.workers[0]]
    assert orphan.finish() == 1 and "process has died" in orphan.output
    assert not list(lab.workers[0].folder.glob("colonnade-*")) and not lab.is_healthy(lab.workers[0], "worker")
