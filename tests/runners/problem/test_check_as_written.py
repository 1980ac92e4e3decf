"""A plan is checked against the Pyomo model as it is written, so a fault of the compiler cannot reach a result."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import planfront
from planfront.runners.problem import compiled
from planfront.runners.problem.evaluator import Evaluator
from planfront.runners.problem.sources import problem_of, read_input
from support import close, seeds


def budget_model():
    m = pyo.ConcreteModel()
    m.build = pyo.Var(range(3), within=pyo.Binary)
    m.budget = pyo.Constraint(expr=50_000 * sum(m.build.values()) <= 99_990)
    m.gain = pyo.Objective(expr=sum((j + 2) * m.build[j] for j in range(3)), sense=pyo.maximize)
    m.harm = pyo.Objective(expr=sum((j + 1) * m.build[j] for j in range(3)))
    return m


def test_a_front_keeps_a_budget_that_is_just_short_of_two_projects():
    assert planfront.pareto(budget_model()).points["gain"].max() == 4


@pytest.mark.parametrize("task", [planfront.solve, planfront.pareto])
def test_a_miscompiled_limit_gives_no_result(task, monkeypatch):
    monkeypatch.setattr(compiled, "differences", lambda sides, constants: sides - constants + 10)
    with pytest.raises(planfront.SolverError, match="as it is written, 'budget' is out by 10"):
        task(budget_model())


def test_a_miscompiled_objective_gives_no_result():
    problem = problem_of(read_input(budget_model()))
    problem.criteria["harm"].cost[0] += 1
    with pytest.raises(planfront.SolverError, match="'harm' is out by 1"):
        problem.confirm_plans(np.array([[1.0, 0.0, 0.0]]))


def logic_breaches(model, values):
    """The names of the transformed parts that a plan breaks. Variables that are not named are 0."""
    problem = problem_of(read_input(model))
    program = problem.compiled.program
    plan = np.array([[values.get(variable.name, 0.0) for variable in problem.compiled.variables]])
    evaluator = Evaluator(plan, problem.compiled.columns, program.integer, np.ones(program.width))
    return [
        breach.component.parent_component().local_name for breach in problem.built.logic.breaches(evaluator)
    ]


def test_only_a_chosen_disjunct_must_hold():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.either = Disjunction(expr=[[m.x <= 2], [m.x >= 7]])
    first, second = (f"either_disjuncts[{k}].binary_indicator_var" for k in (0, 1))
    assert logic_breaches(m, {"x": 8, second: 1}) == []
    assert logic_breaches(m, {"x": 8, first: 1}) == ["constraint"]
    assert logic_breaches(m, {"x": 8}) == ["either"]


def test_an_ordered_set_has_only_neighbours():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 10))
    m.ordered = pyo.SOSConstraint(var=m.x, sos=2)
    assert logic_breaches(m, {"x[1]": 3, "x[2]": 1}) == []
    assert logic_breaches(m, {"x[0]": 3, "x[2]": 1}) == ["ordered"]


def test_a_logical_statement_holds():
    m = pyo.ConcreteModel()
    m.has = pyo.BooleanVar(range(3))
    binaries = m.is_built = pyo.Var(range(3), within=pyo.Binary)
    for k in range(3):
        m.has[k].associate_binary_var(binaries[k])
    m.rule = pyo.LogicalConstraint(expr=m.has[0].implies(pyo.exactly(1, m.has[1], m.has[2])))
    assert logic_breaches(m, {"is_built[0]": 1, "is_built[2]": 1}) == []
    assert logic_breaches(m, {"is_built[0]": 1}) == ["rule"]


def random_expression(draw, leaves, depth):
    if not depth:
        return leaves[draw.integers(len(leaves))]
    a, b = (random_expression(draw, leaves, depth - 1) for _ in range(2))
    forms = [
        lambda: a + 2 * b,
        lambda: -(a * b),
        lambda: a / (1 + b**2),
        lambda: pyo.sqrt(1 + abs(a)) ** pyo.sin(b),
        lambda: pyo.log(2 + pyo.tanh(a)) - pyo.exp(pyo.cos(b)),
    ]
    return forms[draw.integers(len(forms))]()


@seeds(10)
def test_values_are_those_of_pyomo(seed):
    draw, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x, m.held, m.rate = pyo.Var(range(3)), pyo.Var(), pyo.Param(initialize=1.5, mutable=True)
    m.held.fix(-2)
    m.named = pyo.Expression(expr=m.rate * m.x[0] - m.x[1] + 4)
    expression = random_expression(draw, [*m.x.values(), m.held, m.rate, m.named], 4)
    plans = draw.uniform(-2, 2, (5, 3))
    columns = {id(m.x[j]): j for j in range(3)}
    values, _ = Evaluator(plans, columns, np.zeros(3, dtype=bool), np.ones(3)).estimate(expression)
    for plan, value in zip(plans, np.broadcast_to(values, 5), strict=True):
        m.x.set_values(dict(enumerate(plan.tolist())))
        assert value == close(pyo.value(expression), 1e-10)


@pytest.mark.parametrize(
    ("declared", "value", "fault"),
    [
        ({"bounds": (0, 5)}, 7, "above its upper bound of 5"),
        ({"within": pyo.NonNegativeReals}, -1, "below its lower bound of 0"),
        ({"within": pyo.Binary}, 0.5, "must be a whole number"),
    ],
)
def test_a_variable_fixed_outside_its_own_bounds_is_refused(declared, value, fault):
    m = budget_model()
    m.y = pyo.Var(**declared)
    m.y.fix(value, skip_validation=True)
    with pytest.raises(planfront.InputError, match=f"'y' is fixed at {value}.*{fault}"):
        planfront.solve(m)


def test_a_variable_fixed_at_another_solvers_round_off_is_taken():
    m = budget_model()
    m.build[0].fix(1 + 1e-9, skip_validation=True)
    assert planfront.solve(m).objectives["gain"] == close(2)


def test_a_plan_at_the_foot_of_a_root_passes():
    # All 10 units of growth go to the cheaper site, and the other base is 0 but for round-off.
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 100))
    m.need = pyo.Constraint(expr=m.x + m.y >= 22.4)
    m.cost = pyo.Objective(expr=100 * (m.x - 5.1) ** 0.6 + 120 * (m.y - 7.3) ** 0.6)
    assert planfront.solve(m).objectives["cost"] == close(100 * 10**0.6, 1e-5)


def test_no_plan_gains_by_a_root_of_less_than_zero():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-2, 3))
    m.cost = pyo.Objective(expr=pyo.sqrt(m.x) + m.x)
    result = planfront.solve(m)
    assert (result.status, result.objectives["cost"]) == ("optimal", close(0, 1e-8))
