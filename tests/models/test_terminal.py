import pytest

import planfront
from support import assert_points, close, column, reference, tables


def city(**changes):
    """Ten tonnes each way between one ward and one region. Per tonne, A costs 2 + 1 + 3 = 6 and takes 9;
    B costs 10 and takes 5. Inbound, A drives 4/2 + 40/8 = 7 vehicle-km and B 8/2 + 16/8 = 6; outbound half that."""
    sheets = {
        "settings": "setting,value\nmodel,terminal",
        "freight": "zone,region,direction,tonnes\nward,east,in,10\nward,east,out,10",
        "terminals": "terminal,capacity,cost,time\nA,15,1,2\nB,20,1,1",
        "pickup": "zone,terminal,cost,time,distance\nward,A,2,3,4\nward,B,5,2,8",
        "linehaul": "terminal,region,cost,time,distance\nA,east,3,4,40\nB,east,4,2,16",
        "loads": "direction,pickup_load,linehaul_load\nin,2,8\nout,4,16",
        "regions": "region,correction\neast,2",
    }
    return tables(**sheets | changes)


def test_least_cost(solver):
    # A is filled, with all the outbound freight, as that adds least distance: 35 + 35 + 30.
    result = planfront.solve(city(), settings={"objective": "cost"}, solver=solver)
    assert result.objectives == close({"cost": 140, "time": 160, "distance": 100, "worst_unit_cost": 3.5})
    assert column(result, "terminals", "terminal", "binding") == {"A": True, "B": False}


def test_balanced_and_the_front(solver):
    # With t through A, cost runs from 200 to 140 and time from 100 to 160: both halfway at t = 7.5.
    result = planfront.solve(city(), solver=solver)
    assert list(result.tables["goals"]["goal"]) == ["cost", "time", "distance"]
    assert result.objectives == close(
        {"level": 0.5, "cost": 170, "time": 130, "distance": 93.75, "worst_unit_cost": 4.25}
    )
    front = planfront.pareto(city(), objectives="cost,distance", solver=solver)
    assert_points(front, [(200, 90), (160, 95), (140, 100)])


def test_the_equity_cap():
    # A unit cost of 4 is a bill of 160, which needs 10 t through A.
    result = planfront.solve(city(), settings={"objective": "time", "limit.worst_unit_cost": 4})
    assert result.objectives["time"] == close(140)


@pytest.mark.parametrize(("charge", "cost", "worst"), [(50, 190, 3.5), (70, 200, 5)])
def test_a_fixed_cost_is_paid_only_if_used(solver, charge, cost, worst):
    # Opening A saves 60.
    result = planfront.solve(
        city(), settings={"objective": "cost", "terminals.A.fixed_cost": charge}, solver=solver
    )
    assert (result.objectives["cost"], result.objectives["worst_unit_cost"]) == close((cost, worst))
    loose = {"objective": "time", "refine": "none", "terminals.A.fixed_cost": charge}
    assert planfront.solve(city(), settings=loose, solver=solver).objectives["cost"] == close(200)


def test_an_absent_linehaul_is_no_route():
    source = city(linehaul="terminal,region,cost,time,distance\nA,east,3,4,40")
    assert planfront.solve(source).status == "infeasible"
    assert planfront.solve(source, settings={"terminals.A.capacity": 1e9}).objectives["cost"] == close(120)


def test_time_and_distance_exist_only_with_their_columns():
    source = city(
        pickup="zone,terminal,cost\nward,A,2\nward,B,5", linehaul="terminal,region,cost\nA,east,3\nB,east,4"
    )
    assert planfront.solve(source).objectives == close({"level": 1, "cost": 140, "worst_unit_cost": 3.5})


def test_gaps_in_the_figures_are_not_zeros():
    source = city(loads="direction,pickup_load,linehaul_load\nin,2,8")
    source["pickup"].loc[1, "time"] = ""
    with pytest.raises(
        planfront.InputError, match=r"(?s)pickup!D3: expected a time.*freight!C3: expected a direction"
    ):
        planfront.check(source)


def test_scenarios_work_here_too():
    # Shippers (0.75) mind cost, from 200 to 140, and are content with any time up to 160.
    source = city(
        goals="goal,permissible,satisfactory\ncost,200,140\ntime,180,100",
        scenarios="scenario,probability\nshippers,0.75\ncity,0.25",
        targets="scenario,goal,satisfactory\nshippers,time,160",
    )
    result = planfront.solve(source, settings={"objective": "expected_utility"})
    assert result.objectives["expected_utility"] == close(0.75 + 0.25 * 20 / 80)


@pytest.mark.parametrize("name", ["terminal-0", "terminal-1", "public-cap41", "public-cap134"])
def test_reference_case(name, solver):
    folder, expected = reference(name)
    result = planfront.solve(folder, solver=solver)
    assert result.status == "optimal"
    assert {key: result.objectives[key] for key in expected["solve"]} == close(expected["solve"])
