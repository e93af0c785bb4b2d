"""Copies of the project, for tests that install it or edit it."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ("milkshed", "models", "data", "reports", "runners")
# New environments borrow this one's libraries, so pip needs no network.
OFFLINE = {"PIP_NO_DEPS": "1", "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_IGNORE_INSTALLED": "1"}
LIBRARIES = os.pathsep.join(dict.fromkeys(sysconfig.get_path(kind) for kind in ("purelib", "platlib")))
SCRIPTS = sysconfig.get_path("scripts")


def clone(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in (*SOURCE, "tests"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "Makefile", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def editable_copy(folder):
    """A checkout whose own files are the ones imported, and the environment to run it in."""
    package = folder / "site" / "milkshed"
    shutil.copytree(ROOT / "milkshed", package)
    checkout = folder / "checkout"
    checkout.mkdir()
    for name in SOURCE[1:]:
        shutil.copytree(ROOT / name, package / name)
        (checkout / name).symlink_to(package / name)
    return checkout, {"PYTHONPATH": str(package.parent), "PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}


def shell(command, folder, environment=None, status=0):
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", command],
        cwd=folder,
        env=os.environ | (environment or {}),
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert done.returncode == status, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout + done.stderr * bool(status)
