import planfront
from support import assert_points, close, column, tables


def depots(**changes):
    """The near depot's 6 t save A 4 each and B 2 each. With t of them sent to B, A pays (6 + 4t) / 6 a tonne
    and B (48 - 2t) / 6, 54 + 2t in all. They would meet at t = 7, so t = 6 is fairest: 5 and 6."""
    sheets = {
        "settings": "setting,value\nmodel,transport",
        "sources": "source,supply\nnear,6\nfar,20",
        "destinations": "destination,demand\nA,6\nB,6\nidle,0",
        "costs": "source,destination,cost\nnear,A,1\nnear,B,6\nfar,A,5\nfar,B,8",
    }
    return tables(**sheets | changes)


def test_fair_beside_cheapest(solver):
    result = planfront.solve(depots(), solver=solver)
    assert result.objectives == close({"worst_unit_cost": 6, "total_cost": 66})
    assert column(result, "comparison", "plan", "price_of_fairness") == close({"fair": 12, "cheapest": 0})
    assert column(result, "destinations", "destination", "cheapest_unit_cost")["B"] == close(8)
    assert column(result, "sources", "source", "binding") == {"near": True, "far": False}
    assert result.to_dict()["tables"]["destinations"][2]["unit_cost"] is None


def test_correction():
    # Halving B's unit cost: 6 + 4t = 24 - t at t = 3.6.
    result = planfront.solve(depots(), settings={"destinations.B.correction": 2})
    assert result.objectives == close({"worst_unit_cost": 3.4, "total_cost": 61.2})


def test_limit_and_balanced(solver):
    # A worst of 7 needs t = 3, which is also halfway along the one edge of the front.
    capped = {"objective": "total_cost", "limit.worst_unit_cost": 7}
    assert planfront.solve(depots(), settings=capped, solver=solver).objectives["total_cost"] == close(60)
    balanced = planfront.solve(depots(), settings={"objective": "balanced"}, solver=solver)
    assert balanced.objectives == close({"level": 0.5, "worst_unit_cost": 7, "total_cost": 60})
    assert_points(planfront.pareto(depots(), solver=solver), [(6, 66), (8, 54)])


def test_values_come_from_the_plan_not_from_a_loose_variable():
    result = planfront.solve(depots(), settings={"objective": "total_cost", "refine": "none"})
    assert result.objectives == close({"worst_unit_cost": 8, "total_cost": 54})


def test_leximin_helps_the_next_worst(solver):
    # C pays 20 whatever happens. `sum` then saves money (t = 0); `leximin` helps B (t = 6).
    source = depots(
        destinations="destination,demand\nA,6\nB,6\nC,1",
        costs="source,destination,cost\nnear,A,1\nnear,B,6\nfar,A,5\nfar,B,8\nfar,C,20",
    )
    for refine, total in (("sum", 74), ("leximin", 86)):
        result = planfront.solve(source, settings={"refine": refine}, solver=solver)
        assert result.objectives == close({"worst_unit_cost": 20, "total_cost": total})


def test_an_absent_pair_is_no_route(solver):
    assert (
        planfront.solve(depots(), settings={"destinations.idle.demand": 1}, solver=solver).status
        == "infeasible"
    )
