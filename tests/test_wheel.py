import os
import subprocess
import sys
import zipfile
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]


def test_the_wheel_holds_its_configs_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, CHECKOUT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*-py3-none-any.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = set(wheel.namelist())
    assert {f"colonnade/{path.relative_to(CHECKOUT)}" for path in CHECKOUT.glob("conf/**/*.yaml")} <= names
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
