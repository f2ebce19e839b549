"""A lab's cluster on test hosts. MLflow and the nodes are started and checked by docker-compose.yml's commands."""

import base64
import http.client
import json
import re
import secrets
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

import yaml

from tests.hosts.network import TOP, Network
from tests.processes import COLONNADE, PATIENCE

SERVICES = yaml.safe_load((TOP / "docker-compose.yml").read_text())["services"]
POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
"""Debian's. Where it is missing or cannot run, MLflow runs on SQLite."""
WORKERS = [f"worker{number}" for number in range(1, 10)]
_AS_POSTGRES = ("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups")
_SHELL = ("sh", "-c", '"$@"; exit', "sh")
"""Stands between nsenter and a server that will be suspended, since nsenter suspends itself with its child."""
# By default Ray declares a silent node dead after a minute. With these variables it takes 9 s.
_HEALTH = {
    "RAY_health_check_period_ms": "500",
    "RAY_health_check_timeout_ms": "2500",
    "RAY_health_check_failure_threshold": "3",
}


class Lab(Network):
    """The host `mlflow` has PostgreSQL, MLflow with a login at port 5001, and an S3 server.

    Attributes:
        logins: the user's variables. No node has the secrets for MLflow and S3.
        nodes: the `colonnade node` of each host.
    """

    def __init__(self, folder):
        super().__init__(folder, ["laptop", "mlflow", "head", *WORKERS])
        self.addresses["postgres"] = self.addresses["mlflow"]
        self.secrets = {name: secrets.token_hex(16) for name in ("RAY_AUTH_TOKEN", "POSTGRES_PASSWORD")}
        self.api, self.s3 = f"http://{self.addresses['head']}:8265", f"http://{self.addresses['mlflow']}:9000"
        self._s3 = {"AWS_ENDPOINT_URL": self.s3, "AWS_REGION": "us-east-1", "AWS_EC2_METADATA_DISABLED": "true"}
        self.logins = self._s3 | {
            "RAY_AUTH_TOKEN": self.secrets["RAY_AUTH_TOKEN"],
            "RAY_API_SERVER_ADDRESS": self.api,
            "MLFLOW_TRACKING_URI": f"http://{self.addresses['mlflow']}:5001",
            "MLFLOW_TRACKING_USERNAME": "user",
            "MLFLOW_TRACKING_PASSWORD": f"{secrets.token_hex(16)}$HOME",
            "AWS_ACCESS_KEY_ID": "user",
            "AWS_SECRET_ACCESS_KEY": secrets.token_hex(16),
        }
        self.own_secrets = [self.logins[name][:32] for name in ("MLFLOW_TRACKING_PASSWORD", "AWS_SECRET_ACCESS_KEY")]
        self.nodes, self._free_names = {}, iter(WORKERS)

    def open(self):
        self.laptop, self.store = self.host("laptop"), self.host("mlflow")
        self.start_head()
        self._start_stores()

    def start_head(self):
        """It has a GPU, as far as Ray knows, and no CPU to go with it."""
        self.head = self.host("head")
        variables = self._variables("head") | _HEALTH | {"MLFLOW_TRACKING_URI": self.logins["MLFLOW_TRACKING_URI"]}
        self.nodes[self.head] = self.head.start(*self._command("head"), "--gpus=1", **variables)

    def add_worker(self, *options, cpus=1, holds=()):
        host = self.host(next(self._free_names))
        hold(host, *holds)
        command = self._command("worker", WORKER_CPUS=str(cpus))
        self.nodes[host] = host.start(*command, f"--wait={PATIENCE}", *options, **self._variables("worker"))
        return host

    def is_healthy(self, host, service):
        command = [self._filled(part) for part in SERVICES[service]["healthcheck"]["test"][1:]]
        return host.start(*command, **self._variables(service)).finish() == 0

    @contextmanager
    def outage(self, seconds):
        """MLflow and the S3 server stand still for the block, and for at least that long."""
        processes, end = (
            [each for server in self._servers for each in server.descendants()[1:]],
            time.monotonic() + seconds,
        )
        for process in processes:
            process.suspend()
        try:
            yield
            time.sleep(max(end - time.monotonic(), 0))
        finally:
            for process in processes:
                process.resume()

    def job(self, name, part=""):
        headers = {"Authorization": f"Bearer {self.secrets['RAY_AUTH_TOKEN']}"}
        return json.loads(self.request(self.head, 8265, f"/api/jobs/{name}{part}", headers=headers)[1])

    def mlflow(self, path, body=None, **query):
        path = f"/api/2.0/mlflow/{path}?{urlencode(query)}"
        headers = {"Host": "mlflow:5000", "Content-Type": "application/json"}
        return json.loads(self.request(self.store, 5000, path, body and json.dumps(body), headers)[1])

    def stored(self, path):
        """A file in the S3 server, or None."""
        status, content = self.request(self.store, 9000, f"/{path}", headers={"Authorization": _SIGNED})
        return content if status == 200 else None

    def request(self, host, port, path, body=None, headers=None, method=None):
        with self.laptop.visited(), closing(http.client.HTTPConnection(host.address, port, PATIENCE)) as connection:
            connection.request(method or ("POST" if body else "GET"), path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()

    def _start_stores(self):
        keys = self._s3 | {"AWS_ACCESS_KEY_ID": "mlflow", "AWS_SECRET_ACCESS_KEY": "mlflow"}
        moto = self.store.start(
            *_SHELL, sys.executable, "-m", "moto.server", "-H", self.store.address, "-p", "9000", **keys
        )
        command = [part.replace("=/artifacts", "=s3://artifacts") for part in self._command("mlflow")]
        if POSTGRES and subprocess.run([*_AS_POSTGRES, "true"], capture_output=True).returncode == 0:
            self._start_postgres()
        else:
            command = [re.sub(r"postgresql\+.*", "sqlite:///mlflow.db", part) for part in command]
        mlflow = self.store.start(
            *_SHELL, *command, **self._variables("mlflow"), **keys, MLFLOW_S3_ENDPOINT_URL=self.s3
        )
        self._servers = moto, mlflow
        with self.store.visited():
            login = self.enter_context(ThreadingHTTPServer((self.store.address, 5001), _Login))
            login.lab, login.handle_error = self, lambda *_: None  # a client that has given up
            threading.Thread(target=login.serve_forever, daemon=True).start()
        self.callback(login.shutdown)

    def await_stores(self):
        moto, mlflow = self._servers
        moto.wait_for("Running on")
        for bucket in ("artifacts", "jobs"):
            assert self.request(self.store, 9000, f"/{bucket}", None, {"Authorization": _SIGNED}, "PUT")[0] == 200
        mlflow.wait_for("startup complete")
        mlflow.wait_until(lambda: self.is_healthy(self.store, "mlflow"), pause=1)

    def _start_postgres(self):
        """What the official image does with its three variables."""
        settings = self._variables("postgres")
        user, password = ["-U", settings["POSTGRES_USER"]], settings["POSTGRES_PASSWORD"]
        (self.store.folder / "password").write_text(password)
        options = ["--no-sync", "--auth=scram-sha-256", "--pwfile=/tmp/password", "--encoding=UTF8", "--locale=C"]
        self.store.run(*_AS_POSTGRES, POSTGRES / "initdb", "/tmp/database", *options, *user)
        with (self.store.folder / "database" / "pg_hba.conf").open("a") as rules:
            rules.write("host all all samenet scram-sha-256\n")
        server = self.store.start(*_AS_POSTGRES, POSTGRES / "postgres", "-D/tmp/database", "-F", "-k", "", "-hpostgres")
        server.wait_until(lambda: self.is_healthy(self.store, "postgres"), pause=0.5)
        self.store.run(POSTGRES / "createdb", "-hpostgres", *user, settings["POSTGRES_DB"], PGPASSWORD=password)

    def _command(self, service, **variables):
        first, *rest = (self._filled(part, **variables) for part in SERVICES[service]["command"])
        return [*(COLONNADE if first == "colonnade" else [first]), *rest]

    def _variables(self, service):
        return {name: self._filled(value) for name, value in SERVICES[service]["environment"].items()}

    def _filled(self, text, **variables):
        text = re.sub(r"\$\{(\w+)[^}]*\}", lambda variable: (self.secrets | variables)[variable[1]], text)
        return text.replace("/opt/colonnade", str(TOP))


_SIGNED = "AWS4-HMAC-SHA256 Credential=user/20260101/us-east-1/s3/aws4_request, SignedHeaders=host, Signature=0"
"""moto wants a signature, and does not check it."""


class _Login(BaseHTTPRequestHandler):
    """A proxy in front of MLflow, as labs have one, that lets only the user through."""

    def relay(self):
        lab, body = self.server.lab, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        login = base64.b64encode(f"user:{lab.logins['MLFLOW_TRACKING_PASSWORD']}".encode()).decode()
        status, answer = 401, b"log in"
        if self.headers.get("Authorization") == f"Basic {login}":
            headers = {"Host": "mlflow:5000", "Content-Type": self.headers.get("Content-Type", "text/plain")}
            status, answer = lab.request(lab.store, 5000, self.path, body, headers, self.command)
        self.send_response(status)
        self.send_header("Content-Length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = relay

    def log_message(self, *_):
        pass


def hold(host, *points):
    """The user's code on this host will stop at these points, and at no others. See own/own_pause.py."""
    for point in points:
        (host.folder / f"hold-{point}").touch()
    for path in host.folder.glob("hold-*"):
        if path.name.removeprefix("hold-") not in points:
            path.unlink()


def held(host):
    """The point at which the user's code is waiting on this host, with its note; else None."""
    with suppress(FileNotFoundError, ValueError):  # not yet written, or only half
        point, note = json.loads((host.folder / "held").read_text())
        return (point, note) if (host.folder / f"hold-{point}").exists() else None
    return None
