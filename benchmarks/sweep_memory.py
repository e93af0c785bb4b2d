"""A sweep's peak memory must not grow with its points. The figure is that of its largest process."""

import tempfile

from measure import run_python, target


def peak_megabytes(points: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        sweep = ["--sweep", f"removed=0:1:{points}", "--solver", "newton", "--out", folder]
        run = run_python(["runners/fmmo_removal.py", *sweep])
    print(f"{points:,} points: {run.megabytes:.0f} MB, in {run.seconds:.0f} s")
    return run.megabytes


def main() -> int:
    few, many = peak_megabytes(200), peak_megabytes(2_000)
    return 0 if target("Peak memory at 2,000 points over that at 200", many / few, at_most=1.3) else 1


if __name__ == "__main__":
    raise SystemExit(main())
