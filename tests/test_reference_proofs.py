"""Small inputs on which an earlier release gave a wrong status or value, from the folder beside the checkout."""

import gzip
import json
import shutil

import numpy as np
import pytest

import planfront
from support import SHARED, close, run_cli, shared

pytestmark = pytest.mark.slow

CASES = sorted(path.name for path in (SHARED / "proofs").glob("*")) or ["absent"]
EXIT_FOR_BAD_INPUT = 2


def without_time_limit(command):
    """The cases' limits are for timing by hand. Under load they would only make a test fail at random."""
    if "--time-limit" not in command:
        return command
    place = command.index("--time-limit")
    return [*command[:place], *command[place + 2 :]]


def assert_as_expected(answer, expected):
    tolerance = expected.get("tolerance", 1e-5)
    statuses = expected.get("status", ["optimal", "feasible"])
    assert answer["status"] in ([statuses] if isinstance(statuses, str) else statuses)
    if "value" in expected:
        assert answer["objectives"][answer["optimised"]] == close(expected["value"], tolerance)
    for name, value in expected.get("objectives", {}).items():
        assert answer["objectives"][name] == close(value, tolerance)
    if "sum_of" in expected:
        total = sum(answer["objectives"][name] for name in expected["sum_of"]["objectives"])
        assert total == close(expected["sum_of"]["is"], tolerance)
    points = np.array(
        sorted([point[name] for name in answer["objectives"]] for point in answer.get("points", []))
    )
    if "points" in expected:
        assert answer["complete"]
        assert points == close(np.array(expected["points"]), tolerance)
    if "widest_step" in expected:
        assert np.abs(np.diff(points, axis=0) / np.ptp(points, axis=0)).max() <= expected["widest_step"]


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    folder = shutil.copytree(shared("proofs", name), tmp_path / name, copy_function=shutil.copyfile)
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    # A model that cannot be proved would run for ever without its limit.
    command = expected["command"] if "seconds" in expected else without_time_limit(expected["command"])
    code, out, err = run_cli(*command, "--json", cwd=folder)
    if code == EXIT_FOR_BAD_INPUT:
        assert expected.get("or_refused"), err
    else:
        assert_as_expected(json.loads(out), expected)


@pytest.mark.parametrize(
    ("hours", "least_cost"),
    [(36, 26_248_857_601.69), (168, 29_881_191_558.34)],
)
def test_an_energy_model_needs_no_safeguard(hours, least_cost, tmp_path):
    path = tmp_path / "urbs.mop"
    path.write_bytes(gzip.decompress(shared("energy", f"public-urbs-{hours}h.mop.gz").read_bytes()))
    result = planfront.solve(path)
    assert (result.status, result.objectives["cost"]) == ("optimal", pytest.approx(least_cost, abs=0.01))
    assert result.solves <= 2  # one for each objective
