"""Run import-linter and mypy on the package as it is installed: neither follows pyproject.toml's folder mapping."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONFIG = str(ROOT / "pyproject.toml")

with tempfile.TemporaryDirectory() as folder:
    package = Path(folder) / "milkshed"
    shutil.copytree(ROOT / "milkshed", package)
    for mapped in ("models", "data", "reports", "runners"):
        shutil.copytree(ROOT / mapped, package / mapped)
    shutil.copytree(ROOT / "benchmarks", Path(folder) / "benchmarks")
    targets = sys.argv[1:] or ["milkshed", "benchmarks"]
    commands = (
        [str(Path(sysconfig.get_path("scripts"), "lint-imports")), CONFIG, "--no-cache"],
        [sys.executable, "-m", "mypy", "--config-file", CONFIG, "--cache-dir", str(ROOT / ".mypy_cache"), *targets],
    )
    environment = os.environ | {"PYTHONPATH": folder}
    sys.exit(sum(subprocess.run(command, cwd=folder, env=environment).returncode != 0 for command in commands))
