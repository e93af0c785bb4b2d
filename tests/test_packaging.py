import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from checkouts import LIBRARIES, OFFLINE, ROOT, SCRIPTS, SOURCE, clone, shell

from milkshed.common.discovery import runner_names

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
HEADLINE = "U.S. consumers +342.5; foreign consumers -47.0; U.S. landowners -85.5"
QUICK = {
    "fmmo_policy_design": "--set starts=1 --set policy=consumer-quotas",
    "fmmo_sensitivity": "--set draws=2 --workers 1",
    "quarterly_forecast": "--set memory=0",
    "quota_entry_exit": "--set horizon=3",
    "replicate": "--models conduct",
    "solver_swap": "--models fmmo --solvers newton",
}


def installed(requirement, folder):
    """A new environment with only this distribution of its own, and the way to run its command from elsewhere."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    (site,) = (folder / "env").glob("lib/*/site-packages")
    (site / "libraries.pth").write_text(LIBRARIES.replace(os.pathsep, "\n"))
    shell(f"env/bin/python -m pip install --quiet '{requirement}'", folder, OFFLINE)
    where = shell("env/bin/python -c 'import milkshed.models as m; print(m.__file__)'", folder)
    assert where.startswith(str(site))
    return lambda arguments: shell(f"env/bin/milkshed {arguments}", folder, {"PATH": f"{SCRIPTS}:{os.environ['PATH']}"})


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = clone(tmp_path_factory.mktemp("source"))
    shell(f"{sys.executable} -m build --wheel --no-isolation", folder)
    return next(folder.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def from_wheel(wheel, tmp_path_factory):
    return installed(wheel, tmp_path_factory.mktemp("elsewhere"))


def test_the_wheel_holds_every_module_and_data_file(wheel):
    files = (path for name in SOURCE for path in (ROOT / name).rglob("*") if path.is_file())
    names = {path.relative_to(ROOT).as_posix() for path in files if "__pycache__" not in path.parts}
    expected = {f"milkshed/{name.removeprefix('milkshed/')}" for name in names}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == expected


@pytest.mark.parametrize("name", runner_names())
def test_every_runner_works_from_the_wheel(from_wheel, name):
    report = " --out out --report" * (name == "fmmo_removal")
    shown = from_wheel(f"{name} {QUICK.get(name, '')}{report}")
    assert HEADLINE in shown if report else "----" in shown


def test_an_install_from_a_git_url(tmp_path):
    repository = clone(tmp_path / "repository")
    shell("git init -q && git add . && git -c user.name=test -c user.email=test@invalid commit -qm test", repository)
    run = installed(f"git+{repository.as_uri()}", tmp_path)
    assert HEADLINE in run("fmmo-removal")
    assert "$/cwt" in run("fmmo-scenario --set export_tariff.Cheese=0.25")
    assert "the rules before the 2025 amendments" in run("fmmo-pricing --scenario amendments_2025")


def test_conda_and_pip_ask_for_the_same_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"^ +- (\S+>=[\d.]+)", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    left_to_pip = ("linearmodels", "pyomo-pounce")  # conda-forge lacks them, and `-e .[dev]` brings them
    wanted = [one for one in project["dependencies"] if not one.startswith(left_to_pip)]
    assert sorted(one.replace("-base", "") for one in listed) == sorted(
        [*wanted, "python" + project["requires-python"]]
    )
