"""Scoring the 2025 amendments, and a run on a current baseline, against the paper's experiment."""

from measure import in_turns, target

REMOVAL = ["runners/fmmo_removal.py"]
AMENDMENTS = ["runners/fmmo_pricing.py", "--scenario", "amendments_2025"]


def main() -> int:
    runs = in_turns(REMOVAL, [*REMOVAL, "--set", "year=latest"], AMENDMENTS, rounds=21)
    removal, latest, amendments = (run.seconds for run in runs)
    print(f"Removal on 2017: {removal:.2f} s. On the latest year: {latest:.2f} s. The amendments: {amendments:.2f} s")
    met = [
        target("The latest year over 2017, with a tenth for noise", latest / removal, at_most=1.1),
        target("The amendments over the removal", amendments / removal, at_most=3),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
