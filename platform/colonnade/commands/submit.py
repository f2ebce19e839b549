"""`colonnade submit`: sends a job, with code and config, through the Ray Jobs API."""

import argparse
import re
import secrets
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from colonnade.cluster import job_api
from colonnade.commands.app import paper_keys, run_app
from colonnade.config.job_file import COMMANDS, JobFile
from colonnade.config.keys import key_of
from colonnade.errors import did_you_mean, notice, require
from colonnade.jobs.submissions import Submission
from colonnade.jobs.submit import prepare
from colonnade.source import user_path
from colonnade.terminal import say


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade submit",
        description="Sends a job to a Ray cluster, shows its log, and exits with its status.",
        epilog="The cluster's token is RAY_AUTH_TOKEN, else the file ~/.ray/auth_token. "
        "Example: colonnade submit train experiment=quickstart seed=1",
    )
    add = parser.add_argument
    add("job", metavar="COMMAND|JOB.yaml", help=f"one of {', '.join(COMMANDS)}, or a job file")
    add("keys", nargs="*", default=[], metavar="key=value", help="the command's keys, or more for a job file")
    add("--address", metavar="URL", help=job_api.ADDRESS_HELP)
    add("--config-dir", metavar="FOLDER", help="your own config groups, which are sent along")
    add("--detach", action="store_true", help="print the job's id and leave it running")
    add("--small", action="store_true", help="add a job file's small keys, or make a reproduction small")
    add("--here", action="store_true", help="run the job in this process, on an embedded Ray, and not on a cluster")
    return parser


def main(arguments: Sequence[str]) -> int:
    """Returns the job's exit status, or 0 once a detached job is accepted."""
    options = _parser().parse_intermixed_args(arguments)
    address, job = job_api.address(options.address), _job(options.job, options.keys, options.small)
    if options.here:
        require(not (options.address or options.detach), "--here runs the job at once: drop --address and --detach")
        run_app(job.command, [*([f"--config-dir={options.config_dir}"] if options.config_dir else []), *job.keys])
        return 0
    return send(job, Path(options.job).stem, options.config_dir, address, options.detach)


def send(job: JobFile, stem: str, config_dir: str | None, address: str, detach: bool, again: bool = False) -> int:
    """Submits the job under a new ID that begins with `stem`. With `again`, it goes on from its `out`."""
    name = f"{re.sub(r'[^A-Za-z0-9_-]+', '_', stem)}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"
    with tempfile.TemporaryDirectory() as staging:
        request = prepare(job, name, config_dir, Path(staging), again)
        with job_api.errors(address):
            client = job_api.client(address)
            job_api.submit(client, name, request)
    out = () if "out" in map(key_of, job.keys) else (f"out={request['metadata']['out']}",)
    Submission(replace(job, keys=(*job.keys, *out)), str(Path.cwd()), config_dir).keep(name)
    if detach:
        say(name)
        notice(f"The job is running: {job_api.commands(address, name)}.")
        return 0
    return job_api.follow(client, address, name)


def _job(given: str, keys: Sequence[str], small: bool) -> JobFile:
    if given == "reproduce":
        return JobFile(given, tuple(paper_keys(keys, small)))
    if given in COMMANDS:
        require(not small, "--small is for a job file or for reproduce: give smaller keys yourself")
        return JobFile(given, tuple(keys))
    is_a_file = Path(given).suffix or user_path(given).exists()
    require(is_a_file, f"{given} is neither a job file nor one of {', '.join(COMMANDS)}{did_you_mean(given, COMMANDS)}")
    job = JobFile.read(given, small=small)
    return replace(job, keys=(*job.keys, *keys))
