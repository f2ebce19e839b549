"""`colonnade submit`: sends a job file, with code and config, through the Ray Jobs API."""

import argparse
import re
import secrets
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from colonnade.cluster import job_api
from colonnade.commands.app import run_app
from colonnade.config.job_file import JobFile
from colonnade.errors import notice, require
from colonnade.jobs.submit import prepare
from colonnade.terminal import say


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade submit",
        description="Sends a job to a Ray cluster, shows its log, and exits with its status.",
        epilog="The cluster's token is RAY_AUTH_TOKEN, else the file ~/.ray/auth_token. "
        "Example: colonnade submit jobs/quickstart.yaml seed=1",
    )
    add = parser.add_argument
    add("file", metavar="JOB.yaml", help="a job file, such as those in jobs/")
    add("keys", nargs="*", default=[], metavar="key=value", help="added to the job file's keys")
    add("--address", metavar="URL", help=job_api.ADDRESS_HELP)
    add("--config-dir", metavar="FOLDER", help="your own config groups, which are sent along")
    add("--detach", action="store_true", help="print the job's id and leave it running")
    add("--small", action="store_true", help="add the job file's small keys, which make it fit a laptop")
    add("--here", action="store_true", help="run the job in this process, on an embedded Ray, and not on a cluster")
    return parser


def main(arguments: Sequence[str]) -> int:
    """Returns the job's exit status, or 0 once a detached job is accepted."""
    options = _parser().parse_intermixed_args(arguments)
    address = job_api.address(options.address)
    job = JobFile.read(options.file, small=options.small)
    job = replace(job, keys=(*job.keys, *options.keys))
    if options.here:
        require(not (options.address or options.detach), "--here runs the job at once: drop --address and --detach")
        run_app(job.command, [*([f"--config-dir={options.config_dir}"] if options.config_dir else []), *job.keys])
        return 0
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", Path(options.file).stem)
    name = f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"

    with tempfile.TemporaryDirectory() as staging:
        request = prepare(job, name, options.config_dir, Path(staging))
        with job_api.errors(address):
            client = job_api.client(address)
            job_api.submit(client, name, request)
    if options.detach:
        say(name)
        notice(f"The job is running: {job_api.commands(address, name)}.")
        return 0
    return job_api.follow(client, address, name)
