import os
import subprocess
import sys
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

CHECKOUT = Path(__file__).parents[1]


def test_the_wheel_holds_its_configs_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, CHECKOUT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*-py3-none-any.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = set(wheel.namelist())
    assert {f"colonnade/{path.relative_to(CHECKOUT)}" for path in CHECKOUT.glob("conf/**/*.yaml")} <= names
    assert {"colonnade/papers/instances.yaml", "colonnade/papers/jobs/ppo.yaml"} <= names
    assert "colonnade/evaluation/report/page.html" in names
    assert "colonnade/policies/shipped/ppo_csp/policy.safetensors" in names

    program = (
        "from colonnade.cli import main; from colonnade.config.loading import CONFIG_FOLDER;"
        "print(CONFIG_FOLDER); main(['generate', 'count=1', 'out=set'])"
    )
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    shown = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert shown.stdout.startswith(str(tmp_path / "site/colonnade/conf")), shown.stderr
    assert len(list((tmp_path / "set").iterdir())) == 1


def test_every_pinned_library_installs_on_the_oldest_python_that_we_allow():
    pins = dict(line.split("==") for line in (CHECKOUT / "constraints.txt").read_text().splitlines() if "==" in line)
    installed = [each for each in distributions() if pins.get(canonicalize_name(each.name)) == each.version]
    assert len(installed) > 100
    needs = {each.name: SpecifierSet(each.metadata.get("Requires-Python") or "") for each in installed}
    assert [name for name, allowed in needs.items() if "3.11.0" not in allowed] == []
