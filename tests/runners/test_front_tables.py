import numpy as np
import pandas as pd
import scipy.sparse as sp

from planfront.runners.criterion import Criterion
from planfront.runners.front_tables import plan_table, sorted_points

PLANS = [np.array([500, 3e-12]), np.array([-7e-12, 1e-12])]


def test_round_off_is_zero_but_tiny_units_are_not():
    criteria = [
        Criterion(name, 1, cost, 0, sp.csr_array((0, 2)), np.zeros(0))
        for name, cost in zip("ab", np.eye(2), strict=True)
    ]
    points, plans = sorted_points(criteria, PLANS, 2)
    assert points.to_numpy().tolist() == [[0, 1e-12], [500, 3e-12]]
    decisions = pd.DataFrame({"variable": ["x"], "value": "amount"})
    assert plan_table(decisions, plans).to_numpy().tolist() == [[2, "x", 500]]
