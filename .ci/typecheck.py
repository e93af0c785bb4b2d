"""Run mypy on the package as it is installed, since mypy does not follow the folder mapping in pyproject.toml."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as folder:
    package = Path(folder) / "milkshed"
    shutil.copytree(ROOT / "milkshed", package)
    for mapped in ("models", "data", "runners"):
        shutil.copytree(ROOT / mapped, package / mapped)
    shutil.copytree(ROOT / "benchmarks", Path(folder) / "benchmarks")
    targets = sys.argv[1:] or ["milkshed", "benchmarks"]
    options = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
    sys.exit(subprocess.run([sys.executable, "-m", "mypy", *options, *targets], cwd=folder).returncode)
