"""Submitting, following and stopping jobs through the Ray Jobs API."""

import asyncio
import logging
import os
import re
import shlex
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from colonnade.addresses import shown
from colonnade.cluster import hooks
from colonnade.cluster.connection import answers
from colonnade.errors import ConfigError, notice, printable, require
from colonnade.terminal import PROGRESS

_DEFAULT_ADDRESS = f"http://{hooks.LOOPBACK}:8265"
ADDRESS_HELP = f"the job API (default: RAY_API_SERVER_ADDRESS, else {_DEFAULT_ADDRESS})"
_SILENT_SECONDS = 10
RESULTS = "Results go to "
_HIDDEN = re.compile(
    rf"^(\S+ \S+\tINFO \w+\.py:\d+ -- |Running entrypoint for job |{re.escape(PROGRESS)}).*\n", re.MULTILINE
)


def address(given: str | None) -> str:
    """Returns the given address of the job API, or its default. Raises ConfigError unless that is a URL."""
    url = given or os.environ.get("RAY_API_SERVER_ADDRESS") or _DEFAULT_ADDRESS
    is_url = re.fullmatch(r"https?://[^/\s]+(/\S*)?", url)
    require(is_url, f"--address must be the job API's URL, such as {_DEFAULT_ADDRESS}, not {shown(url)!r}")
    return url


def client(address: str) -> Any:
    """Returns a client that is connected to the job API."""
    hooks.forbid_stock_start()
    logging.getLogger("ray").setLevel(logging.CRITICAL)
    for logger in ("ray.dashboard.modules.dashboard_sdk", "ray.dashboard.modules.job.sdk"):
        logging.getLogger(logger).disabled = True  # a level would not last: Ray sets its own at import
    with hooks.environment({"RAY_API_SERVER_ADDRESS": address}):  # Ray puts its variables before the argument
        return hooks.job_client(address)


@contextmanager
def errors(address: str, advice: str = "start one with `colonnade node`") -> Iterator[None]:
    """Turns the failures of the client into ConfigError."""
    from aiohttp import ClientError
    from ray.exceptions import AuthenticationError

    silence = ConfigError(f"no job API answers at {shown(address)}: {advice}")
    try:
        yield
    except AuthenticationError as error:
        if not _listens(address):  # without a token, Ray gives up before it connects
            raise silence from None
        raise ConfigError(f"the cluster at {shown(address)} {hooks.token_advice(error)}") from None
    except BrokenPipeError:
        raise
    except (OSError, ClientError):
        raise silence from None
    except RuntimeError as error:
        cause = shown(str(error).strip().splitlines()[-1])
        raise ConfigError(f"the job API at {shown(address)} failed: {cause}") from None


def _listens(address: str) -> bool:
    try:
        url = urlsplit(address)
        return answers(url.hostname or "", url.port or (443 if url.scheme == "https" else 80))
    except ValueError:
        return False


def submit(client: Any, name: str, request: dict[str, Any]) -> None:
    """Sends the request that `jobs.submit.prepare` has made.

    Its logins go apart from the rest, since Ray shows a job's variables in the job API and on command lines.
    """
    request = dict(request)
    if logins := request.pop("logins"):
        hooks.put_secret(client, name, logins)
    client.submit_job(submission_id=name, **request)


def commands(address: str, name: str) -> str:
    """Says which commands follow and stop the job."""
    follow = shlex.join(["colonnade", "jobs", "follow", name, "--address", shown(address)])
    return f"{follow} shows its log, and colonnade jobs stop ends it"


def follow(client: Any, address: str, name: str) -> int:
    """Prints the job's log as it comes, and returns its exit status."""
    try:
        with errors(address, f"if the head has died, start it and run colonnade jobs resume {name}"):
            asyncio.run(_relay(client, name))
            info = _ending(client, name)
    except (KeyboardInterrupt, ConfigError):
        notice(f"The job has not been stopped: {commands(address, name)}.")
        raise
    if info.status == "SUCCEEDED":
        return 0
    if info.driver_exit_code is None:  # it never ran, or was stopped, so its log does not say why
        print(printable(f"error: job {name} is {info.status.lower()}: {info.message}"), file=sys.stderr)
        return 1
    return int(info.driver_exit_code if info.driver_exit_code > 0 else 128 - info.driver_exit_code)


def news(log: str) -> tuple[str, str]:
    """Returns the output folder and the latest progress that a job's log tells."""
    folder = re.search(rf"^{RESULTS}(.*), and to MLflow at ", log, re.MULTILINE)
    progress = re.findall(rf"^{re.escape(PROGRESS)}(.*)", log, re.MULTILINE)
    return folder[1] if folder else "", progress[-1] if progress else ""


def stop(client: Any, name: str) -> str:
    """Stops the job and waits for its end. Returns how it ended, such as `stopped` or `already failed`."""
    running = client.stop_job(name)
    return ("" if running else "already ") + str(_ending(client, name).status.lower())


async def _relay(client: Any, name: str) -> None:
    async def show() -> None:
        async for text in client.tail_job_logs(name):
            print(printable(_HIDDEN.sub("", text)), end="", flush=True)

    showing = asyncio.create_task(show())
    while not (await asyncio.wait([showing], timeout=_SILENT_SECONDS))[0]:
        client.get_job_info(name)  # a head that loses its power does not close the log's connection
    showing.result()


def _ending(client: Any, name: str) -> Any:
    while not (info := client.get_job_info(name)).status.is_terminal():
        time.sleep(1)
    return info
