"""The survey of all 4,140 structures of seven regions, against version 0.1.0 from this repository's history.

Both solve and rank the same seeded stretches of the survey, since the earlier version takes five minutes for all of it.
Each starts a structure from the one before, as in the whole survey. Times are CPU times.
"""

import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import ROOT, target

RELEASE = "d1a8e69"
REGIONS, SEEDS, STRETCHES, LENGTH = 7, (1, 2, 3), 6, 20


def sample(seed: int) -> None:
    from milkshed.data.conduct.solvers import solvers_of
    from milkshed.data.conduct.synthetic import random_market
    from milkshed.models.conduct.equilibrium import Economy
    from milkshed.models.conduct.structure import Case, every_structure
    from milkshed.models.conduct.survey import Survey
    from milkshed.runners.market_conduct import run

    market = random_market(REGIONS, seed)
    every = list(every_structure(market.names))
    firsts = random.Random(seed).sample(range(LENGTH, len(every), LENGTH), STRETCHES)
    chosen = [structure for first in firsts for structure in every[first : first + LENGTH]]
    economy, case = Economy(market, every, solvers_of(run.prepare(None, [], None))), Case(market, every[0])
    survey = Survey(economy, case, [economy.solve(case, "baseline")])
    survey.solve(every[:LENGTH])  # so that neither is timed on loading its libraries
    start = time.process_time()
    survey.solve(chosen)
    survey.ranking(chosen)
    seconds = time.process_time() - start
    found = [survey.solved[structure] for structure in chosen]
    answer = [x for one in found for x in (*one.regions["fluid_price"], *one.regions["pooled_price"], *one.flows)]
    print(json.dumps({"seconds": seconds / len(chosen), "answer": answer}))


def unpack_release(folder: Path) -> None:
    """As it is installed: one package, with the other folders inside it."""
    archive = folder / "release.zip"
    if subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT).returncode:
        raise SystemExit(f"This benchmark needs a git checkout whose history holds the commit {RELEASE}.")
    shutil.unpack_archive(archive, folder)
    for name in ("models", "data", "runners"):
        (folder / name).rename(folder / "milkshed" / name)


def main() -> int:
    seconds = {"then": 0.0, "now": 0.0}
    answers: dict[str, list[float]] = {"then": [], "now": []}
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(Path(folder))
        for seed in SEEDS:
            for version, path in (("then", {"PYTHONPATH": folder}), ("now", {})):
                environment = os.environ | path | {"OPENBLAS_NUM_THREADS": "1"}
                report = json.loads(subprocess.check_output([sys.executable, __file__, str(seed)], env=environment))
                seconds[version] += report["seconds"] / len(SEEDS)
                answers[version] += report["answer"]
    print(f"Milliseconds a structure: {1000 * seconds['now']:.1f}, against {1000 * seconds['then']:.1f} in 0.1.0")
    gap = max(abs(a - b) for a, b in zip(*answers.values(), strict=True))
    met = [
        target("Largest gap between their prices and flows, in millionths", 1e6 * gap, at_most=1),
        target("Times faster than version 0.1.0", seconds["then"] / seconds["now"], at_least=5),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sample(int(sys.argv[1]))
    else:
        raise SystemExit(main())
