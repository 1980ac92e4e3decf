"""`load` fills the Suffixes `dual` and `rc` as plain Pyomo with HiGHS does."""

import pickle

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import planfront
from support import close, seeds


def with_suffixes(model):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return model


def by_name(suffix):
    return {member.name: value for member, value in suffix.items()}


def random_lp(seed, sense):
    """An LP with every form of row. Its figures are fractions, so its duals are unique."""
    draw = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), bounds=(0, 4))

    def mix():
        return sum(draw.uniform(0.5, 2) * x for x in model.x.values())

    model.most = pyo.Constraint([(1, "a"), (2, "b")], rule=lambda *_: mix() + 1 <= 20)
    model.part = pyo.Block([1, 2])
    model.part[1].least = pyo.Constraint(expr=mix() >= 9)
    model.part[2].between = pyo.Constraint(expr=(10, mix(), 16))
    model.both_sides = pyo.Constraint(expr=model.x[0] >= 0.7 * model.x[1] + 0.1)
    model.equal = pyo.Constraint(expr=model.x[2] + 1.3 * model.x[3] == 3)
    model.unused = pyo.Constraint(expr=model.x[0] >= 99)
    model.unused.deactivate()
    model.aim = pyo.Objective(expr=mix() - 0.8 * mix() + 5, sense=sense)
    return with_suffixes(model)


@seeds(2, 20)
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_an_lp_gets_the_values_of_plain_pyomo(seed, sense):
    plain, model = random_lp(seed, sense), random_lp(seed, sense)
    pyo.SolverFactory("appsi_highs").solve(plain)
    model.dual[model.unused] = 7
    pickle.loads(pickle.dumps(planfront.solve(random_lp(seed, sense)))).load(model)
    assert by_name(model.dual) == close(by_name(plain.dual))
    assert by_name(model.rc) == close(by_name(plain.rc))


def plant():
    """Open for 10, and make 4 at 2 each."""
    model = pyo.ConcreteModel()
    model.open = pyo.Var(within=pyo.Binary)
    model.make = pyo.Var(bounds=(0, 9))
    model.demand = pyo.Constraint(expr=model.make >= 4)
    model.capacity = pyo.Constraint(expr=model.make <= 6 * model.open)
    model.cost = pyo.Objective(expr=10 * model.open + 2 * model.make)
    return with_suffixes(model)


def test_a_mip_gets_those_of_its_lp_with_integers_fixed(solver):
    model = plant()
    planfront.solve(model, solver=solver).load(model)
    assert by_name(model.dual) == close({"demand": 2, "capacity": 0})
    assert by_name(model.rc) == close({"open": 10, "make": 0})


def test_a_suffix_for_export_is_left_alone():
    model = plant()
    model.dual.direction = pyo.Suffix.EXPORT
    model.dual[model.demand] = 7
    planfront.solve(model).load(model)
    assert by_name(model.dual) == {"demand": 7}


@pytest.mark.parametrize("kind", ["nonlinear", "front", "older pickle"])
def test_without_prices_stale_values_go_with_a_warning(kind):
    model = plant()
    if kind == "nonlinear":
        model.cost.expr += model.make**2
    result = planfront.pareto(model).plan(1) if kind == "front" else planfront.solve(model)
    if kind == "older pickle":
        del vars(result._solution)["duals"], vars(result._solution)["reduced_costs"]
    model.dual[model.demand] = model.rc[model.make] = 7
    with pytest.warns(UserWarning, match="is left empty"):
        result.load(model)
    assert (len(model.dual), len(model.rc), model.make.value) == (0, 0, close(4))


def test_a_transformed_constraint_is_named():
    model = plant()
    model.either = Disjunction(expr=[[model.make <= 1], [model.make >= 3]])
    with pytest.warns(UserWarning, match="'dual' has no value for either_disjuncts"):
        planfront.solve(model).load(model)
    assert by_name(model.dual) == close({"demand": 2, "capacity": 0})


def test_an_index_that_cannot_be_pickled_does_no_harm():
    class Town:
        pass

    model, town = plant(), Town()
    model.more = pyo.Constraint([town], rule=lambda m, _: m.make >= 5)
    pickle.loads(pickle.dumps(planfront.solve(model))).load(model)
    assert model.dual[model.more[town]] == close(2)


def test_a_small_price_is_kept_beside_a_huge_one():
    # Each unit of the cap allows a ninth of y, which gains 8. The trace of z makes the scaled prices far apart.
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 1e6))
    m.most = pyo.Constraint(expr=1e-4 * m.x <= 1)
    m.shared = pyo.Constraint(expr=6e-5 * m.x + 4 * m.z <= 5)
    m.cap = pyo.Constraint(expr=1e-9 * m.z + 9 * m.y <= 11)
    m.cost = pyo.Objective(expr=-7 * m.x - 8 * m.y + 9 * m.z)
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    planfront.solve(m).load(m)
    assert (m.dual[m.cap], m.rc[m.y]) == (pytest.approx(-8 / 9), 0)
