"""Run every benchmark in turn, on an otherwise idle machine. Exits with status 1 if any misses a target."""

import subprocess
import sys
from pathlib import Path

missed = []
for script in sorted(Path(__file__).parent.glob("*.py")):
    if script.name != Path(__file__).name and "def main(" in script.read_text(encoding="utf-8"):
        print(f"\n{script.name}", flush=True)
        if subprocess.run([sys.executable, script]).returncode:
            missed.append(script.name)
sys.exit(f"\nMissed a target: {', '.join(missed)}" if missed else 0)
