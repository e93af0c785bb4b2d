import pytest

from milkshed import InputError
from milkshed.experiment import experiment
from milkshed.parameters import Parameter
from milkshed.results import Outcome, Result, diff
from milkshed.tables import Problems, contradiction, unusual
from milkshed.tables.scale import likely_slip


@experiment(None, parameters=[Parameter("ratio", "how far off the acres are", 1.0)])
def run(job):
    """A run whose rent is unusual, and whose acres may contradict the other tables."""
    problems = Problems()
    unusual(job.data, "rent.csv", "the rent is 9,000 an acre", 90)
    if (ratio := job.settings.get("ratio")) != 1:
        contradiction(job.data, problems, "acres.csv", "an acre yields 400,000", ratio)
    problems.raise_if_any()
    return Result([], diff([], [Outcome("ratio", "", ratio)]))


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(1 / 700, "1,000 times too small"), (130, "100 times too large"), (3e4, "30,000 times"), (2.2, "2.2 times")],
)
def test_the_likely_factor_is_round_when_a_round_one_is_near(ratio, words):
    assert words in likely_slip(ratio)


def test_a_contradiction_is_refused_until_the_user_vouches_for_it(capsys):
    with pytest.raises(InputError, match=r"acres\.csv: .* 1,000 times too small.* --trust-data"):
        run(settings={"ratio": 0.001})
    notes = run(settings={"ratio": 0.001}, trust_data=True).notes
    assert ["rent.csv" in notes[0], "acres.csv" in notes[1]] == [True, True]
    assert run.main(["--set", "ratio=0.001", "--trust-data"]) == 0
    printed = capsys.readouterr().err
    assert "Warning: acres.csv" in printed
    assert "rent.csv" not in printed


def test_a_sweep_keeps_the_users_word_and_warns_once(capsys):
    assert run.main(["--sweep", "ratio=1,1,1000", "--workers", "1"]) == 1
    assert capsys.readouterr().err.count("Warning: rent.csv") == 1
    assert run.main(["--sweep", "ratio=1,1,1000", "--workers", "1", "--trust-data"]) == 0
