"""Every one of the 1,000 draws from half to twice each elasticity must solve."""

from measure import target

from milkshed.runners import fmmo_sensitivity


def main() -> int:
    draws = fmmo_sensitivity.run(scenario="wide_ranges").files["draws"]
    solved = int((draws["residual"] <= 1e-8).sum())
    return 0 if target(f"Draws solved, of {len(draws):,}", solved, at_least=1000) else 1


if __name__ == "__main__":
    raise SystemExit(main())
