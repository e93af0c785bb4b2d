"""The default forecast and the whole backtest, against the time that Python takes to import Pyomo and pandas."""

from measure import IMPORTS_ONLY, in_turns, run_python, target

RUNNER = "runners/quarterly_forecast.py"


def main() -> bool:
    imports, forecast = in_turns(IMPORTS_ONLY, [RUNNER], rounds=5)
    backtest = run_python([RUNNER, "--backtest"])
    print(f"imports: {imports.seconds:.2f} s")
    for name, run in {"forecast": forecast, "backtest": backtest}.items():
        print(f"{name}: {run.seconds:.1f} s, {run.megabytes:.0f} MB")
    met = [
        target("default forecast / imports", forecast.seconds / imports.seconds, at_most=10),
        target("backtest / imports", backtest.seconds / imports.seconds, at_most=100),
    ]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
