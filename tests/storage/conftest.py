import logging
import threading
import urllib.request

import pytest
from moto.core import DEFAULT_ACCOUNT_ID
from moto.s3.models import s3_backends
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

from colonnade.storage import mirror
from tests.evaluation.conftest import client, deliver, runs, store, workplace  # noqa: F401


class S3:
    """moto's S3 server on loopback. `fault` sees each request, and may give an error's status and code to answer."""

    def __init__(self):
        self.fault = None
        self._app = DomainDispatcherApplication(create_backend_app)

    def __call__(self, request, start_response):
        error = self.fault and self.fault(request["REQUEST_METHOD"], request["PATH_INFO"])
        if "aws-chunked" in request.get("HTTP_CONTENT_ENCODING", ""):  # as Ceph does
            error = 411, "MissingContentLength"
        if error:
            request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
            start_response(f"{error[0]} Error", [("Content-Type", "application/xml")])
            return [f"<Error><Code>{error[1]}</Code><Message>As the test asked</Message></Error>".encode()]
        return self._app(request, start_response)

    def files(self, address):
        """What the store holds below the address, read without a request."""
        folder, objects = address.removeprefix("s3://lab/") + "/", self._backend.get_bucket("lab").keys
        return {name.removeprefix(folder): objects[name].value for name in list(objects) if name.startswith(folder)}

    def fill(self, address, files):
        for name, content in files.items():
            self._backend.put_object("lab", f"{address.removeprefix('s3://lab/')}/{name}", content)

    @property
    def _backend(self):
        return s3_backends[DEFAULT_ACCOUNT_ID]["aws"]


@pytest.fixture(scope="session")
def s3_server():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    s3 = S3()
    server = make_server("127.0.0.1", 0, s3, threaded=True)
    s3.endpoint = f"http://127.0.0.1:{server.port}"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    urllib.request.urlopen(urllib.request.Request(f"{s3.endpoint}/lab", method="PUT")).close()
    yield s3
    server.shutdown()


@pytest.fixture
def s3(s3_server, monkeypatch):
    keys = {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_EC2_METADATA_DISABLED": "true"}
    for name, value in (keys | {"AWS_ENDPOINT_URL": s3_server.endpoint, "AWS_REGION": "us-east-1"}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("AWS_ENDPOINT_URL_S3", raising=False)
    monkeypatch.setattr(mirror, "_PAUSE_SECONDS", 0.1)
    monkeypatch.setattr(mirror, "_SILENCE_SECONDS", 0.0)
    s3_server.fault = None
    return s3_server


@pytest.fixture
def out(s3, tmp_path):
    """An address that is not yet used."""
    return f"s3://lab/{tmp_path.name}/out"


@pytest.fixture
def move(monkeypatch, tmp_path_factory):
    """A function that takes the test to a machine that has no local copy of any job."""
    return lambda: monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("machine")))
