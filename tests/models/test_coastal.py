import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import planfront
from support import SOLVERS, assert_points, brute_front, close, column, tables


def cove(**changes):
    """The quay (worth 12) at share s puts 2s on the reef and the sands. The reef (nature, 2) bears
    0.5 more, so s <= 1/4; the sands (beach, 5) bear 1.5 more, so s <= 3/4. The islet is clean, and
    may be nature (1) or beach (3)."""
    return tables(
        **{
            "settings": "setting,value\nmodel,coastal",
            "zones": "zone,background\nreef,0.5\nsands,0.5\nislet,0\nquay,0",
            "activities": "activity,role,standard,emission\n"
            "nature,sensitive,1,\nbeach,sensitive,2,\nworks,polluting,,2",
            "suitability": "zone,activity,score\n"
            "reef,nature,2\nsands,beach,5\nislet,nature,1\nislet,beach,3\nquay,works,12",
            "transfer": "source,receptor,coefficient\nquay,reef,1\nquay,sands,1",
        }
        | changes
    )


@pytest.mark.parametrize("algorithm", ["region", "tree"])
def test_front_by_hand(solver, algorithm):
    # Protect nothing (12), the sands (9) or both (3), each with the islet either way.
    front = planfront.pareto(cove(), solver=solver, algorithm=algorithm)
    assert_points(front, [(1, 0, 12), (0, 3, 12), (1, 5, 9), (0, 8, 9), (3, 5, 3), (2, 8, 3)])


@pytest.mark.parametrize("algorithm", ["region", "tree"])
def test_limits_and_fewer_objectives(algorithm):
    front = planfront.pareto(cove(), algorithm=algorithm, settings={"limit.works": 5, "limit.nature": 1})
    assert_points(front, [(1, 0, 12), (1, 5, 9)])
    assert_points(planfront.pareto(cove(), algorithm=algorithm, objectives="works,beach"), [(12, 3), (9, 8)])


def test_balanced_by_hand(solver):
    # Payoff table: (3, 5, 3), (2, 8, 3), (1, 0, 12). A point is above 0 on nature only with the reef,
    # which leaves works at its worst: the level is 0, and (2, 8, 3) sums to 1.5 against 1.625.
    result = planfront.solve(cove(), solver=solver)
    assert result.objectives == close({"level": 0, "nature": 3, "beach": 5, "works": 3})
    assert column(result, "goals", "goal", "permissible") == close({"nature": 1, "beach": 0, "works": 3})
    assert column(result, "standards", "zone", "binding") == {"reef": True, "sands": False, "islet": False}
    assert "payoff table" in result.warnings[0]


def test_pollution_falls_at_the_decay_of_the_source():
    # 5 km at 0.1 leaves half: 0.5 + 2 * 0.5 * s <= 1.
    source = cove(
        zones="zone,x,y,background,decay\nreef,3,4,0.5,0.9\nquay,0,0,0,0.1",
        suitability="zone,activity,score\nreef,nature,2\nquay,works,12",
    )
    del source["transfer"]
    assert planfront.solve(source, settings={"objective": "nature"}).objectives["works"] == close(6)


def test_dirty_and_weak_candidates_are_dropped():
    result = planfront.solve(cove(), settings={"objective": "nature", "zones.reef.background": 1.2})
    assert result.objectives["nature"] == 1
    assert "suitability!A2: 'reef' can never be used" in result.warnings[0]
    assert planfront.solve(cove(), settings={"objective": "nature", "min_score": 2}).objectives["nature"] == 2


def test_two_polluters_share_a_zone():
    # Keeping the reef leaves 0.5: a quarter of works (3) or all of the farm at 0.5 (4).
    source = cove(
        activities="activity,role,standard,emission\nnature,sensitive,1,\nworks,polluting,,2\nfarm,polluting,,0.5",
        suitability="zone,activity,score\nreef,nature,2\nquay,works,12\nquay,farm,4",
    )
    result = planfront.solve(source, settings={"objective": "farm", "limit.nature": 2})
    assert result.objectives == close({"nature": 2, "works": 0, "farm": 4})
    with pytest.raises(planfront.InputError, match="exactly one polluting"):
        planfront.pareto(source, algorithm="tree")


def test_missing_figures_are_all_named():
    source = cove(activities="activity,role\nnature,sensitive\nbeach,sensitive\nworks,polluting")
    del source["transfer"]
    with pytest.raises(planfront.InputError) as caught:
        planfront.check(source)
    assert str(caught.value).count("it is a sensitive activity") == 2
    assert "expected decay for zone 'quay'" in str(caught.value)


def test_model_b_prices_by_hand(solver):
    # The reef binds at s = 1/4. One more unit of its standard allows s + 1/2, worth 6.
    source = cove(allocation="zone,activity\nreef,nature\nsands,beach")
    result = planfront.solve(source, model="coastal-b", solver=solver)
    assert result.objectives == close({"nature": 2, "beach": 5, "works": 3})
    assert column(result, "standards", "zone", "shadow_price") == close({"reef": 6, "sands": 0})
    assert column(result, "standards", "zone", "slack") == close({"reef": 0, "sands": 1})


def test_model_b_keeps_polluters_out_of_an_allocated_zone():
    result = planfront.solve(cove(allocation="zone,activity\nquay,beach"), model="coastal-b")
    assert result.objectives["works"] == 0


def test_model_b_cannot_protect_a_dirty_zone():
    source = cove(allocation="zone,activity\nislet,nature")
    assert (
        planfront.solve(source, model="coastal-b", settings={"zones.islet.background": 3}).status
        == "infeasible"
    )


def random_coast(seed, size=6):
    """A small coast, and its front from every way of giving out its zones."""
    draw = np.random.default_rng(seed)
    scores = draw.integers(1, 5, (size, 3)) * (draw.random((size, 3)) < 0.55)
    scores[draw.integers(size), 2] = 3
    background = draw.choice([0, 0.5, 0.8, 1, 1.4, 2.2], size)
    # Coarse coefficients make ties and degenerate LPs; fine ones make many points.
    spread = draw.random((size, size)).round(1 if seed % 2 else 5) * (draw.random((size, size)) < 0.6)
    spread[0, 0] = 1
    points = []
    for uses in itertools.product(*([None, *np.flatnonzero(row[:2])] for row in scores)):
        placed = [(j, k) for j, k in enumerate(uses) if k is not None]
        room = [(1, 2)[k] - background[j] for j, k in placed]
        if min(room, default=0) >= 0:
            rows = [1.5 * spread[:, j] for j, _ in placed]
            best = linprog(-scores[:, 2], rows or None, room or None, bounds=[(0, k is None) for k in uses])
            points.append([*(sum(scores[j, k] for j, k in placed if k == a) for a in (0, 1)), -best.fun])
    names = ["nature", "beach", "works"]
    source = cove(
        activities="activity,role,standard,emission\nnature,sensitive,1,\nbeach,sensitive,2,\nworks,polluting,,1.5"
    )
    source["zones"] = pd.DataFrame({"zone": [f"z{j}" for j in range(size)], "background": background})
    source["suitability"] = pd.DataFrame(
        [(f"z{j}", names[k], scores[j, k]) for j, k in np.argwhere(scores)],
        columns=["zone", "activity", "score"],
    )
    source["transfer"] = pd.DataFrame(
        [(f"z{i}", f"z{j}", spread[i, j]) for i, j in np.argwhere(spread)],
        columns=["source", "receptor", "coefficient"],
    )
    return source, brute_front(points, ["max"] * 3, 1e-9)


@pytest.mark.parametrize("seed", range(32))
def test_enumerator_equals_tree_search_equals_brute_force(seed):
    source, expected = random_coast(seed)
    for algorithm in ("region", "tree"):
        front = planfront.pareto(source, solver=SOLVERS[seed // 2 % 4], algorithm=algorithm)
        assert front.complete
        assert_points(front, expected)
