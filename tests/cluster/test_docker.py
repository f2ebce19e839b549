"""What the container files promise. tests/hosts runs their commands; nothing here builds an image."""

import re
import subprocess
import tomllib

import yaml

from tests.hosts.lab import SERVICES, TOP

DOCKERFILE = (TOP / "docker" / "Dockerfile").read_text()


def test_ports_are_published_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert sorted(ports) == ["127.0.0.1:5000:5000", "127.0.0.1:8265:8265"]


def test_secrets_have_no_value_in_the_file():
    variables = [variable for service in SERVICES.values() for variable in service["environment"].items()]
    secrets = [value for name, value in variables if re.search("PASSWORD|TOKEN", name)]
    assert len(secrets) == 4
    assert all(re.fullmatch(r"\$\{\w+:\?[^}]*\}", value) for value in secrets)
    assert ".env" in (TOP / ".gitignore").read_text().split()


def test_the_manual_makes_a_private_env_file_even_over_a_public_one(tmp_path):
    (tmp_path / ".env").touch(0o644)
    commands = re.search(r"```sh\n([^`]*)docker compose up", (TOP / "docs" / "cluster.md").read_text())[1]
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, check=True, umask=0o022)
    assert (tmp_path / ".env").stat().st_mode & 0o777 == 0o600
    assert re.fullmatch(r"RAY_AUTH_TOKEN=\w{64}\nPOSTGRES_PASSWORD=\w{64}\n", (tmp_path / ".env").read_text())


def test_rays_usage_reports_are_off_in_the_image_and_in_every_pod():
    assert re.search(r"^ +RAY_USAGE_STATS_ENABLED=0 ", DOCKERFILE, re.MULTILINE)
    cluster = yaml.safe_load((TOP / "docker" / "rayjob.yaml").read_text())["spec"]["rayClusterSpec"]
    for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"]):
        (container,) = group["template"]["spec"]["containers"]
        assert {"name": "RAY_USAGE_STATS_ENABLED", "value": "0"} in container["env"]


def test_no_service_runs_as_root():
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.MULTILINE) == ["1000"]
    assert [service["user"] for service in SERVICES.values() if "build" not in service] == ["postgres"]


def test_no_two_services_build_one_tag():
    tags = [service.get("image", name) for name, service in SERVICES.items() if "build" in service]
    assert len(set(tags)) == len(tags) == 3


def test_workers_can_be_scaled_and_share_no_disk():
    assert not {"container_name", "hostname", "ports", "volumes"} & SERVICES["worker"].keys()


def test_the_build_finds_what_it_copies_and_installs():
    copied = [path for line in re.findall(r"^COPY (.*) \S+$", DOCKERFILE, re.MULTILINE) for path in line.split()]
    allowed = re.findall(r"^!(.*)", (TOP / "docker" / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    assert sorted(copied) == sorted(allowed)
    assert all((TOP / path).exists() for path in copied)
    extras = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert set(re.search(r'pip install "\.\[(.+)\]"', DOCKERFILE)[1].split(",")) <= extras.keys()
