"""A checkpoint that release b494bd4 stored for a model which it compiled wrongly still opens."""

import shutil
from pathlib import Path

import pyomo.environ as pyo
import pytest

import planfront
from support import assert_points

STORED = Path(__file__).with_name("checkpoint-with-a-variable-power.txt")


def variable_power(most=2):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(0, most))
    m.n = pyo.Var(within=pyo.Integers, bounds=(1, 2))
    m.cost = pyo.Objective(expr=m.x**m.n + m.n)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m


def test_its_work_is_kept_but_done_again(tmp_path):
    path = shutil.copyfile(STORED, tmp_path / "front.checkpoint")
    front = planfront.pareto(variable_power(), checkpoint=path)
    assert_points(front, [(1, 0), (2, 1), (3, 2)], 1e-5)  # the stored work has lost the first
    assert "kept but not used" in " ".join(front.warnings)
    assert path.read_bytes().startswith(STORED.read_bytes())
    assert planfront.pareto(variable_power(), checkpoint=path).solves == 0


def test_a_new_checkpoint_of_another_nonlinear_model_is_refused(tmp_path):
    planfront.pareto(variable_power(most=1), checkpoint=tmp_path / "front.checkpoint")
    with pytest.raises(planfront.InputError, match="other data"):
        planfront.pareto(variable_power(), checkpoint=tmp_path / "front.checkpoint")
