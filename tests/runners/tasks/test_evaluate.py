import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from solver_books import workshop

import planfront
from planfront.models.catalogue import MODELS
from support import close, column, linear_tables, run_cli, seeds, tables

# Near costs 1 to the town and 2 to the farm; far costs 2 and 6. The best total sends near to the farm: 20 + 20.
QUARRIES = tables(
    settings="setting,value\nmodel,transport",
    sources="source,supply\nnear,10\nfar,15",
    destinations="destination,demand\ntown,10\nfarm,10",
    costs="source,destination,cost\nnear,town,1\nnear,farm,2\nfar,town,2\nfar,farm,6",
)
PLANNED = [name for name in MODELS if name != "traffic-equilibrium"]


def shipments(*rows):
    return pd.DataFrame(rows, columns=["source", "destination", "amount"])


TODAY = shipments(("near", "town", 10), ("far", "farm", 10))


def test_a_dominated_plan_gets_a_better_one(solver):
    found = planfront.evaluate(QUARRIES, TODAY, solver=solver)
    assert (found.status, found.dominated, len(found.broken)) == ("feasible", True, 0)
    assert found.objectives == close({"worst_unit_cost": 6, "total_cost": 70})
    assert (found.better.status, found.better.objectives) == (
        "optimal",
        close({"worst_unit_cost": 2, "total_cost": 40}),
    )
    assert column(found, "destinations", "destination", "bill") == close({"town": 10, "farm": 60})
    again = planfront.evaluate(QUARRIES, found.tables["better_plan"], solver=solver)
    assert (again.dominated, again.better) == (False, None)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_the_report_of_a_dominated_plan_draws_that_plan(tmp_path):
    planfront.evaluate(QUARRIES, TODAY).write(tmp_path / "today.html")
    assert "pays in this plan, 6 per t" in (tmp_path / "today.html").read_text(encoding="utf-8")


def test_each_broken_limit_is_named_by_its_cell(solver):
    plan = shipments(("near", "town", 10), ("near", "farm", 7))
    found = planfront.evaluate(QUARRIES, plan, solver=solver, settings={"limit.total_cost": 20})
    assert (found.status, found.objectives["total_cost"], found.dominated) == ("infeasible", close(24), False)
    assert found.broken.drop(columns="requirement").to_numpy().tolist() == [
        ["sources", "B2", 10, 17, 7],
        ["destinations", "B3", 10, 7, 3],
        ["--set limit.total_cost", "", 20, 24, 4],
    ]


def test_bounds_and_whole_numbers_are_rules():
    source = linear_tables([("max", [1, 1])], [([1, 1], "<=", 9)], kinds="integer", upper=[3, 9])
    found = planfront.evaluate(source, pd.DataFrame({"variable": ["x0", "x1"], "value": [4, 1.5]}))
    assert column(found, "broken", "requirement", "by") == {
        "the upper bound of x0": 1,
        "that x[x1] is whole": 0.5,
    }
    assert (found.objectives, found.better.objectives) == ({"f0": 5.5}, {"f0": 9})


def test_a_split_zone_is_blamed_on_its_shares_alone():
    source = tables(
        settings="setting,value\nmodel,landuse",
        zones="zone,area\na,2\nb,2",
        uses="use,floor_ratio,demand,conversion_cost,relocation_cost\nhomes,1,3,5,9",
    )
    found = planfront.evaluate(source, tables(plan="zone,use,share\na,homes,1\nb,homes,0.5"))
    assert column(found, "broken", "requirement", "by") == {"that share[b,homes] is whole": 0.5}
    assert (found.objectives["cost"], found.dominated) == (15, False)


def test_land_that_the_plan_clears_stays_cleared():
    source = tables(
        settings="setting,value\nmodel,landuse",
        zones="zone,area\na,1\nb,1",
        uses="use,floor_ratio,demand,conversion_cost,relocation_cost\nhomes,1,2,5,9",
        current="zone,use,share\na,homes,1\nb,homes,1",
    )
    found = planfront.evaluate(source, tables(plan="zone,use,share\na,homes,1"))
    assert column(found, "broken", "requirement", "by") == {"the demand of homes": 1}
    assert column(found, "zones", "zone", "after") == {"a": "homes", "b": "vacant"}
    assert found.warnings == ["the plan has no table of use, land, so those are taken as 0"]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (shipments(("naer", "town", 1)), r"plan!A2: 'naer, town' is no choice .* mean 'near, town'"),
        (shipments(("near", "town", "lots")), "plan!C2: amount: expected a number"),
        (shipments(("near", "town", 1), ("near", "town", 1)), "plan!C3: this decision is also in plan!C2"),
        (TODAY.drop(columns="amount"), "no table with the columns source, destination, amount"),
        (TODAY.assign(point=[1, 2]), "holds the plans of 2 points"),
    ],
)
def test_a_bad_plan_is_refused(plan, words):
    with pytest.raises(planfront.InputError, match=words):
        planfront.evaluate(QUARRIES, plan)


@pytest.mark.parametrize(
    "model", [pytest.param(name, marks=[pytest.mark.slow] * (name != "flood")) for name in PLANNED]
)
def test_a_result_in_any_file_is_a_plan_that_nothing_beats(model, tmp_path):
    source = planfront.example(model)
    result = planfront.solve(source)
    for name in ("plan.xlsx", "plan.json", "plan"):
        result.write(tmp_path / name)
        found = planfront.evaluate(source, tmp_path / name)
        assert (found.status, found.dominated) == ("feasible", False)
        assert found.objectives == close({name: result.objectives[name] for name in found.objectives}, 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("model", PLANNED)
@pytest.mark.parametrize("factor", [0, 0.5, 3])
def test_any_plan_is_reported(model, factor, tmp_path, caplog, capfd):
    source = planfront.example(model)
    listed = planfront.solve(source).tables
    scaled = {name: own.assign(**(factor * own.select_dtypes(float))) for name, own in listed.items()}
    if model == "coastal-b":  # whose sensitive zones are settled
        scaled["allocation"] = scaled["allocation"].query("activity == 'industry'")
    found = planfront.evaluate(source, scaled, time_limit=100)
    assert (caplog.text, capfd.readouterr().out) == ("", "")
    assert found.status == ("infeasible" if len(found.broken) else "feasible")
    assert len(found.broken) or factor < 3
    for name in ("plan.html", "plan.xlsx", "plan.json"):
        found.write(tmp_path / name)


@seeds(4, 20)
def test_against_brute_force(seed):
    chance = np.random.default_rng(seed)
    gains, weights = chance.integers(0, 6, (2, 6)), chance.integers(1, 6, 6)
    source = linear_tables([("max", own) for own in gains], [(weights, "<=", 9)], kinds="binary")
    every = np.array(list(itertools.product((0, 1), repeat=6)))
    points = every[every @ weights <= 9] @ gains.T
    for x in chance.permutation(every)[:5]:
        found = planfront.evaluate(
            source, pd.DataFrame({"variable": [f"x{j}" for j in range(6)], "value": x})
        )
        assert list(found.objectives.values()) == list(gains @ x)
        assert list(found.broken["by"]) == [x @ weights - 9] * int(x @ weights > 9)
        beating = points[(points >= gains @ x).all(axis=1) & (points > gains @ x).any(axis=1)]
        assert found.dominated == bool(len(beating))
        if found.dominated:
            assert tuple(found.better.objectives.values()) == max(map(tuple, beating))


def test_a_pyomo_model_takes_a_table_for_each_variable():
    m = pyo.ConcreteModel()
    m.make = pyo.Var([1, 2], bounds=(0, None))
    m.hours = pyo.Constraint(expr=m.make[1] + 2 * m.make[2] <= 8)
    m.profit = pyo.Objective(expr=3 * m.make[1] + m.make[2], sense=pyo.maximize)
    listed = planfront.solve(m).tables
    edited = listed["make"].assign(value=[1.0, 4.0])
    found = planfront.evaluate(m, {"make": edited})
    assert (found.objectives, list(found.broken["by"]), found.better.objectives) == (
        {"profit": 7},
        [1],
        {"profit": 24},
    )
    with pytest.raises(planfront.InputError, match="this decision is also in variables"):
        planfront.evaluate(m, listed | {"make": edited})


def test_a_solver_workbook_takes_its_cells(tmp_path):
    best = planfront.solve(path := workshop(tmp_path / "shop.xlsx"))
    nothing = planfront.evaluate(path, best.tables["variables"].assign(value=0.0))
    assert (list(nothing.objectives.values()), nothing.better.objectives) == ([0], close(best.objectives))


def test_a_baseline_is_the_origin_of_utility(solver):
    # Today's (2, 2) and the best values, 10 and 10, give x0 = x1 = 5 the level 3 / 8.
    source = linear_tables([("max", [1, 0]), ("max", [0, 1])], [([1, 1], "<=", 10)])

    def balanced(today, goals=None):
        plan = pd.DataFrame({"variable": ["x0", "x1"], "value": today})
        more = {} if goals is None else tables(goals=goals)
        return planfront.solve(source | more, baseline=plan, solver=solver).objectives

    assert balanced([2, 2]) == close({"level": 3 / 8, "f0": 5, "f1": 5})
    # (x0 - 6) / 4 = x1 / 10
    assert balanced([6, 0]) == close({"level": 2 / 7, "f0": 50 / 7, "f1": 20 / 7})
    # A stated level stands, and a goal that is satisfied today may not get worse.
    goals = "goal,permissible,satisfactory\nf0,,3\nf1,1,11"
    assert balanced([4, 0], goals) == close({"level": 0.5, "f0": 4, "f1": 6})


def test_a_baseline_needs_goals():
    with pytest.raises(planfront.InputError, match="the objective total_cost does not use"):
        planfront.solve(QUARRIES, baseline=TODAY, settings={"objective": "total_cost"})


def test_a_point_may_do_nothing(tmp_path):
    source = linear_tables([("min", [2]), ("max", [3])], [([1], "<=", 1)], kinds="binary")
    (front := planfront.pareto(source)).write(tmp_path / "front.json")
    for plan in (front, tmp_path / "front.json"):
        assert planfront.evaluate(source, plan, point=1).objectives == {"f0": 0, "f1": 0}
        with pytest.raises(planfront.InputError, match="no decisions for a point 3"):
            planfront.evaluate(source, plan, point=3)


def test_a_plan_with_the_table_names_of_a_front_is_still_a_plan(tmp_path):
    m = pyo.ConcreteModel()
    m.plans, m.points = pyo.Var([1], bounds=(0, 2)), pyo.Var([1], bounds=(0, 3))
    m.gain = pyo.Objective(expr=m.plans[1] + m.points[1], sense=pyo.maximize)
    body = planfront.solve(m).to_dict()
    body["tables"] = {name: body["tables"][name] for name in ("plans", "points")}
    (tmp_path / "plan.json").write_text(json.dumps(body))
    assert planfront.evaluate(m, tmp_path / "plan.json").objectives == {"gain": 5}


def test_the_command_takes_a_point_of_a_front(tmp_path):
    planfront.example("transport", tmp_path / "in.xlsx")
    front = planfront.pareto(tmp_path / "in.xlsx")
    front.write(tmp_path / "front.xlsx")
    command = "evaluate", "in.xlsx", "--plan", "front.xlsx", "--point", 2
    code, out, _ = run_cli(*command, "--json", cwd=tmp_path)
    body = json.loads(out)
    assert (code, body["dominated"], body["objectives"]) == (0, False, close(front.points.loc[2].to_dict()))
    assert run_cli(*command, "--set", "limit.total_cost=1", cwd=tmp_path)[0] == 3
    assert "it is the input" in run_cli(*command, "--out", "front.xlsx", cwd=tmp_path)[2]
