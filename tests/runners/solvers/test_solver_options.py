"""The user's options, log and threads reach the solver, and no option makes a status or a bound false."""

import itertools
import json

import numpy as np
import pyomo.environ as pyo
import pytest

import planfront
from support import assert_points, brute_front, by_solves, close, linear_tables, run_cli, seeds

LIBRARIES = {"gurobi": "gurobipy", "cplex": "cplex"}
# For each solver: gaps, then limits, and then options that are not trusted.
WEAKENING = {
    "highs": "mip_rel_gap=0.3 mip_rel_gap=1e9 mip_abs_gap=40 mip_max_nodes=0 mip_max_nodes=1 "
    "mip_max_improving_sols=1 time_limit=0 mip_feasibility_tolerance=0.4 solve_relaxation=true",
    "glpk": "mip_gap=0.3 mipgap=0.3 it_lim=1 tm_lim=0 tol_int=0.45 tol_obj=0.3 tol_dj=0.9",
    "cbc": "ratioGap=0.3 allow=40 maxNodes=0 maxSolutions=1 sec=0 increment=500 integerT=0.45 maxIt=2",
    "scip": "limits/gap=0.3 limits/absgap=40 limits/nodes=0 limits/solutions=1 limits/time=0 numerics/feastol=1e-3",
    "gurobi": "MIPGap=0.3 MIPGap=1e9 MIPGapAbs=40 NodeLimit=0 SolutionLimit=1 IterationLimit=1 IntFeasTol=0.1",
    "cplex": "mip.tolerances.mipgap=0.3 mip_tolerances_absmipgap=40 mip.limits.nodes=0 mip.limits.solutions=1 "
    "dettimelimit=0 mip.tolerances.integrality=0.45",
}
every_weakening = pytest.mark.parametrize(
    ("name", "option"), [(name, option) for name, listed in WEAKENING.items() for option in listed.split()]
)
every_adapter = pytest.mark.parametrize("name", WEAKENING)


def using(name, *options):
    pytest.importorskip(LIBRARIES.get(name, "planfront"))
    return {"solver": name, "solver_options": dict(option.split("=") for option in options)}


def knapsack(seed, count=1, size=14, unit=1):
    """A knapsack with two budgets, and the objectives of all its plans by brute force."""
    draw = np.random.default_rng(seed)
    weights = draw.integers(20, 90, (2, size))
    values = (weights.sum(axis=0) * (count == 1) + draw.integers(1, 30, (count, size))) * unit
    budgets = weights.sum(axis=1) // 2
    plans = np.array(list(itertools.product([0, 1], repeat=size)))
    plans = plans[(plans @ weights.T <= budgets).all(axis=1)]
    rows = [(row, "<=", budget) for row, budget in zip(weights, budgets, strict=True)]
    return linear_tables([("max", row) for row in values], rows, "binary"), plans @ values.T


@every_weakening
@seeds(1, 6)
def test_no_option_makes_a_status_or_a_bound_false(name, option, seed):
    source, values = knapsack(seed)
    result = planfront.solve(source, **using(name, option))
    assert result.status in ("optimal", "feasible", "stopped")
    assert result.status != "optimal" or result.objectives["f0"] == values.max()
    assert result.bound is None or result.bound >= values.max() - 1e-6
    word = option.partition("=")[0].replace("_", ".").lower()
    assert any(word in warning.replace("_", ".").lower() for warning in result.warnings)


@pytest.mark.slow
@every_weakening
def test_a_weakened_front_is_true_and_leaves_its_checkpoint_true(name, option, tmp_path):
    source, values = knapsack(1, count=2, size=10)
    expected = brute_front(values, ["max", "max"])
    weak = by_solves(source, checkpoint=tmp_path / "kept", **using(name, option))
    assert weak.status in ("optimal", "feasible", "stopped")
    assert not weak.failure
    assert set(map(tuple, weak.points[weak.proved].to_numpy())) <= set(expected)
    if weak.complete:
        assert_points(weak, expected)
    assert_points(by_solves(source, checkpoint=tmp_path / "kept"), expected)


@pytest.mark.slow
@every_weakening
def test_a_weakened_search_never_clears_a_dominated_plan(name, option):
    source, values = knapsack(0)
    nearly = planfront.solve(source, solver="glpk", gap=0.3)
    assert nearly.objectives["f0"] < values.max()
    assert planfront.evaluate(source, nearly, **using(name, option)).dominated is not False


@pytest.mark.slow
@every_weakening
def test_no_option_swaps_infeasible_and_unbounded(name, option):
    odd = linear_tables([("max", [0, 0, 1])], [([2, 2, 0], "=", 3)], "integer")
    assert planfront.solve(odd, **using(name, option)).status in ("infeasible", "stopped")
    endless = linear_tables([("max", [1, 1])], [([1, -1], "<=", 3)], "integer")
    assert planfront.solve(endless, **using(name, option)).status in ("unbounded", "feasible", "stopped")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("highs", "simplex_iteration_limit=1 presolve=off"),
        ("glpk", "it_lim=1"),
        ("cbc", "maxIterations=1 presolve=off"),
        ("gurobi", "IterationLimit=1 Presolve=0"),
        ("cplex", "simplex.limits.iterations=1 preprocessing.presolve=0"),
    ],
)
def test_an_lp_stops_at_an_iteration_limit(name, options):
    rows = [(row, "<=", 100) for row in np.random.default_rng(0).integers(1, 9, (12, 12))]
    result = planfront.solve(linear_tables([("max", [1] * 12)], rows), **using(name, *options.split()))
    assert result.status in ("feasible", "stopped")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("highs", "presolve=off random_seed=3 mip_rel_gap=0 solver=ipm primal_feasibility_tolerance=1e-8"),
        ("glpk", "br_tech=GLP_BR_DTH gmi_cuts=on meth=primal"),
        ("cbc", "cuts=off randomSeed=3"),
        ("scip", "presolving/maxrounds=0 lp/pricing=s"),
        ("gurobi", "mipfocus=1"),
        ("cplex", "emphasis.mip=1"),
    ],
)
def test_harmless_options_keep_the_proof(name, options):
    source, values = knapsack(0, size=9)
    result = planfront.solve(source, **using(name, *options.split()))
    assert (result.status, result.objectives["f0"]) == ("optimal", values.max())
    assert not any("option" in warning for warning in result.warnings)


def test_a_limit_stops_a_linearised_model_without_an_error():
    assert planfront.solve(planfront.example("water"), **using("highs", "time_limit=0")).status == "stopped"


def test_a_gap_option_wins_over_our_own_gap():
    source, values = knapsack(0)
    assert planfront.solve(source, **using("glpk", "mip_gap=0.3")).status == "feasible"
    exact = planfront.solve(source, gap=0.3, **using("glpk", "mip_gap=0"))
    assert (exact.status, exact.objectives["f0"]) == ("optimal", values.max())


@pytest.mark.parametrize("unit", [1e-4, 1e5])
def test_an_absolute_gap_is_in_the_objectives_units(unit):
    source, values = knapsack(0, unit=unit)
    result = planfront.solve(source, solver_options={"mip_abs_gap": 150 * unit})
    assert result.status == "feasible"
    assert values.max() <= result.bound <= result.objectives["f0"] + 150 * unit


def test_an_untrusted_option_gives_no_bound_but_prices_and_a_confirmed_verdict():
    options = {"dual_feasibility_tolerance": 1e-3}
    result = planfront.solve(linear_tables([("max", [3])], [([2], "<=", 8)]), solver_options=options)
    assert (result.status, result.bound, result.objectives["f0"]) == ("feasible", None, 12)
    assert list(result.tables["limits"]["shadow_price"]) == [1.5]
    impossible = linear_tables([("max", [3])], [([2], "<=", -8)])
    assert planfront.solve(impossible, solver_options=options).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "option", "words"),
    [
        ("highs", "mip_rel_gab=1", "did you mean 'mip_rel_gap'"),
        ("highs", "mip_rel_gap=wide", "expected a number"),
        ("highs", "mip_rel_gap=-1", "does not take the value"),
        ("highs", "objective_bound=5", "limit.NAME"),
        ("highs", "log_file=x", "--solver-log"),
        ("auto", "limits/gap=0.1", "highs, which auto takes.*give --solver scip"),
        ("glpk", "tol_int=2", "below 1"),
        ("glpk", "mipgap=inf", "at most"),
        ("glpk", "br_tech=9", "one of ffv"),
        ("cbc", "export=x.mps", "no such option"),
        ("cbc", "cuts=-quit", "one word"),
        ("cbc", "cuts=export", "does not take the value"),
        ("cbc", "maxNodes=1 -quit", "expected a number"),
        ("cbc", "maxNodes=-5", "valid range"),
        ("scip", "limits/node=1", "did you mean 'limits/nodes'"),
        ("scip", "limits/gap=-1", "does not take the value"),
        ("scip", "lp/pricing=steep", "does not take the value"),
        ("gurobi", "MIPFocus=9", "at most 3"),
        ("cplex", "emphasis.mip=99", "at most"),
    ],
)
def test_a_bad_option_is_refused_by_name(name, option, words, capfd):
    with pytest.raises(planfront.InputError, match=f"'{option.partition('=')[0]}'.*{words}"):
        planfront.solve(knapsack(0, size=3)[0], **using(name, option))
    assert capfd.readouterr() == ("", "")


def test_a_front_with_a_gap_refuses_a_limit():
    with pytest.raises(planfront.InputError, match="mip_max_nodes"):
        planfront.pareto(knapsack(0, 2, 4)[0], gap=0.1, solver_options={"mip_max_nodes": 0})


def test_options_settle_the_solver_of_a_front():
    source, values = knapsack(0, 2, 6)
    front = by_solves(source, solver_options={"random_seed": 1})
    assert (front.solver, front.solver_seconds, front.complete) == ("highs", {}, True)
    assert_points(front, brute_front(values, ["max", "max"]))


def test_options_stay_with_their_own_solver():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 3))
    model.cost = pyo.Objective(expr=(model.x - 1) ** 2)
    result = planfront.solve(model, **using("highs", "time_limit=0"))
    assert (result.status, result.objectives["cost"]) == ("optimal", close(0, 1e-5))
    assert "the solver options are for highs, so scip did not get them" in result.warnings
    assert planfront.solve(model, solver_options={"limits/time": 0}).status == "feasible"  # local search


def test_another_pyomo_solver_gets_options_and_a_log(tmp_path, capfd):
    pyo.SolverFactory.register("unadapted")(pyo.SolverFactory.get_class("appsi_highs"))
    source, _ = knapsack(0, size=5)
    result = planfront.solve(source, solver_log=tmp_path / "a.log", **using("unadapted", "presolve=off"))
    assert (result.status, result.bound) == ("feasible", None)
    assert "Presolve is switched off" in (tmp_path / "a.log").read_text()
    assert capfd.readouterr() == ("", "")
    with pytest.raises(planfront.InputError, match="one word"):
        planfront.solve(source, **using("unadapted", "presolve=off quit"))


def test_a_sweep_keeps_unproved_cases_for_their_own_options(tmp_path):
    source, values = knapsack(0)
    arguments = {"vary": {"refine": ["none"]}, "checkpoint": tmp_path / "kept"}
    weak = using("glpk", "mip_gap=0.3")
    assert planfront.sweep(source, **arguments, **weak).status == "feasible"
    assert planfront.sweep(source, **arguments, **weak).solves == 0
    exact = planfront.sweep(source, **arguments)
    assert (exact.status, list(exact.table["f0"])) == ("optimal", [values.max()])


@pytest.mark.slow
def test_workers_get_the_options_and_share_the_log(tmp_path):
    source, _ = knapsack(0, 2, 8)
    arguments = {"workers": 2, "solver_log": tmp_path / "a.log", "solver_options": {"presolve": "off"}}
    for task in (
        lambda: planfront.sweep(source, {"limit.f1": list(range(8))}, **arguments),
        lambda: by_solves(source, **arguments),
        lambda: planfront.pareto(source, points=3, algorithm="spread", **arguments),
        lambda: planfront.pareto(source, gap=0.01, algorithm="cover", **arguments),
    ):
        solves = task().solves
        log = (tmp_path / "a.log").read_text()
        assert log.count("\n=== ") >= solves > 0
        assert "Presolve is switched off" in log
        assert "Presolving model" not in log


@every_adapter
def test_the_log_has_every_solve_and_nothing_is_printed(name, tmp_path, capfd):
    own_words = {"highs": "Solving report", "glpk": "GLPK Integer Optimizer", "cbc": "Result - Optimal"}
    own_words |= {"scip": "SCIP Status", "gurobi": "Optimal solution found", "cplex": "Version identifier"}
    log = tmp_path / "new" / "solver.log"
    result = planfront.solve(knapsack(0, size=8)[0], solver_log=log, **using(name))
    sections = log.read_text().split("\n=== ")[1:]
    assert len(sections) >= result.solves
    assert f" {name}: " in sections[0]
    assert own_words[name] in sections[0]
    assert capfd.readouterr() == ("", "")


@every_adapter
def test_a_solver_that_cannot_use_threads_says_so(name):
    source, values = knapsack(0, size=8)
    result = planfront.solve(source, threads=2, **using(name))
    assert (result.status, result.objectives["f0"]) == ("optimal", values.max())
    assert any("cannot be given more threads" in line for line in result.warnings) == (
        name in ("glpk", "scip")
    )


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2", 10**6])
def test_bad_threads_are_refused(threads):
    with pytest.raises(planfront.InputError, match="threads"):
        planfront.sweep(knapsack(0, size=3)[0], {"refine": ["none"]}, threads=threads)


def test_the_command_takes_them_all_and_its_log_spares_other_files(tmp_path):
    def solve(*arguments):
        return run_cli("solve", "a.xlsx", *arguments, cwd=tmp_path)

    planfront.example("transport", tmp_path / "a.xlsx")
    planfront.solve(tmp_path / "a.xlsx").write(tmp_path / "plan.json")
    (tmp_path / "helper.py").write_text("rate = 2")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for log in ("a.xlsx", "plan.json", "helper.py", "b.html", ".", "a.xlsx/a.log", "helper.py/a.log"):
        code, _, err = solve("--start", "plan.json", "--out", "b.html", "--solver-log", log)
        assert (code, "cannot write the solver log" in err) == (2, True)
    assert solve("--start", "plan.json", "--out", "plan.json")[0] == 2
    assert solve("--solver-option", "presolv=off")[0] == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    options = ["--solver-option", "presolve=off", "--solver-log", "a.log", "--threads", "1"]
    code, out, err = solve("--start", "plan.json", "--json", *options)
    assert (code, json.loads(out)["status"]) == (0, "optimal")
    assert "are for highs" in err
    assert "HiGHS" in (tmp_path / "a.log").read_text()
