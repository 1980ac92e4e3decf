import planfront
from support import assert_points, linear_tables


def test_vertices_without_points_inside_an_edge(solver):
    # Shares of six plans. (3, 3) lies on the edge from (2, 4) to (4, 2), parallel to the first chord,
    # and (0, 12) is dominated by (0, 10).
    plans = [(0, 12), (3, 3), (0, 10), (2, 4), (4, 2), (10, 0)]
    objectives = [("min", values) for values in zip(*plans, strict=True)]
    front = planfront.pareto(linear_tables(objectives, [([1] * 6, "=", 1)]), solver=solver)
    assert front.complete
    assert_points(front, [(0, 10), (2, 4), (4, 2), (10, 0)])
    assert front.plan(2).tables["variables"]["value"].tolist() == [0, 0, 0, 1, 0, 0]
