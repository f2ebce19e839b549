"""`colonnade jobs`: lists, follows and stops the jobs that were submitted to a cluster."""

import argparse
import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from colonnade.addresses import shown
from colonnade.cluster import job_api
from colonnade.errors import did_you_mean, require
from colonnade.terminal import say, show_table


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade jobs",
        description="Lists the jobs of a cluster, shows the log of one and exits with its status, or stops one.",
        epilog="A stopped job goes on when you submit it again with resume=true and the same out.",
    )
    add = parser.add_argument
    add("action", nargs="?", choices=("list", "follow", "stop"), default="list", help="default: list")
    add("id", nargs="?", metavar="ID", help="the job to follow or stop")
    add("--address", metavar="URL", help=job_api.ADDRESS_HELP)
    return parser


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status of a followed job, and otherwise 0."""
    options = _parser().parse_intermixed_args(arguments)
    require(options.action != "list" or options.id is None, "colonnade jobs list takes no ID")
    require(options.action == "list" or options.id, f"colonnade jobs {options.action} needs an ID from colonnade jobs")
    address = job_api.address(options.address)
    with job_api.errors(address):
        client = job_api.client(address)
        jobs = {job.submission_id: job for job in client.list_jobs() if job.submission_id}
        if options.action == "list":
            _show(jobs, shown(address))
            return 0
        hint = did_you_mean(options.id, jobs)
        require(options.id in jobs, f"the cluster at {shown(address)} has no job {options.id}{hint}")
        if options.action == "stop":
            say(f"Job {options.id} has {job_api.stop(client, options.id)}.")
            return 0
    return job_api.follow(client, address, options.id)


def _show(jobs: dict[str, Any], address: str) -> None:
    if not jobs:
        say(f"The cluster at {address} has no jobs.")
        return
    lines = []
    for name, job in sorted(jobs.items(), key=lambda item: item[1].start_time):
        start, end = job.start_time / 1000, job.end_time / 1000 if job.end_time else time.time()
        started = time.strftime("%Y-%m-%d %H:%M", time.localtime(start))
        command = (job.metadata or {}).get("command", "")
        lines.append((name, command, job.status.lower(), started, timedelta(seconds=max(round(end - start), 0))))
    show_table(("ID", "command", "status", "submitted", "time"), lines, left=4)
