"""`colonnade jobs`: lists, follows, stops and resumes the jobs that were submitted to a cluster."""

import argparse
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from dataclasses import replace
from datetime import timedelta
from typing import Any

from colonnade.addresses import shown
from colonnade.cluster import job_api
from colonnade.commands.submit import send
from colonnade.errors import did_you_mean, require
from colonnade.jobs.submissions import Submission
from colonnade.terminal import WAITING, say, show_table


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade jobs",
        description="Lists the jobs of a cluster, shows the log of one and exits with its status, stops one, or "
        "resumes one that you have submitted.",
    )
    add = parser.add_argument
    add("action", nargs="?", choices=("list", "follow", "stop", "resume"), default="list", help="default: list")
    add("id", nargs="?", metavar="ID", help="the job to follow, stop or resume")
    add("keys", nargs="*", default=[], metavar="key=value", help="for resume: keys that may change, such as workers")
    add("--address", metavar="URL", help=job_api.ADDRESS_HELP)
    add("--detach", action="store_true", help="for resume: print the new id and leave the job running")
    return parser


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status of a followed or resumed job, and otherwise 0."""
    options = _parser().parse_intermixed_args(arguments)
    require(options.action != "list" or options.id is None, "colonnade jobs list takes no ID")
    require(options.action == "list" or options.id, f"colonnade jobs {options.action} needs an ID from colonnade jobs")
    require(
        options.action == "resume" or not (options.keys or options.detach), "only jobs resume takes keys or --detach"
    )
    address = job_api.address(options.address)
    with job_api.errors(address):
        client = job_api.client(address)
        jobs = {job.submission_id: job for job in client.list_jobs() if job.submission_id}
        if options.action == "list":
            _show(client, jobs, shown(address))
            return 0
    if options.action == "resume":
        return _resume(options, address, jobs)
    require(
        options.id in jobs, f"the cluster at {shown(address)} has no job {options.id}{did_you_mean(options.id, jobs)}"
    )
    if options.action == "follow":
        return job_api.follow(client, address, options.id)
    with job_api.errors(address):
        say(f"Job {options.id} has {job_api.stop(client, options.id)}.")
    return 0


def _resume(options: argparse.Namespace, address: str, jobs: dict[str, Any]) -> int:
    """Sends the job again, with its files as they are now, from the folder in which it was first submitted."""
    is_over = options.id not in jobs or jobs[options.id].status.is_terminal()
    require(is_over, f"the job {options.id} is still running: stop it first")
    earlier = Submission.of(options.id)
    require(earlier.job.command != "generate", "a job of generate cannot resume: submit it again")
    with chdir(earlier.folder):
        job = replace(earlier.job, keys=(*earlier.job.keys, *options.keys))
        return send(job, options.id.rsplit("-", 3)[0], earlier.config_dir, address, options.detach, again=True)


def _show(client: Any, jobs: dict[str, Any], address: str) -> None:
    if not jobs:
        say(f"The cluster at {address} has no jobs.")
        return
    with ThreadPoolExecutor(8) as threads:
        logs = dict(zip(jobs, threads.map(client.get_job_logs, jobs), strict=True))
    lines = []
    for name, job in sorted(jobs.items(), key=lambda item: item[1].start_time):
        start, end = job.start_time / 1000, job.end_time / 1000 if job.end_time else time.time()
        started = time.strftime("%Y-%m-%d %H:%M", time.localtime(start))
        given, (folder, progress) = job.metadata or {}, job_api.news(logs[name])
        status = "waiting" if progress.startswith(WAITING) and not job.status.is_terminal() else job.status.lower()
        facts = given.get("owner", ""), given.get("command", ""), status, progress, folder, started
        lines.append((name, *facts, timedelta(seconds=max(round(end - start), 0))))
    show_table(("ID", "owner", "command", "status", "progress", "folder", "submitted", "time"), lines, left=7)
