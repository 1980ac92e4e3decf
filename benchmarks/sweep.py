"""A 200-case sweep of the land-use example on one worker and on two: python benchmarks/sweep.py"""

import numpy as np
from harness import heading, measure, row

import planfront

VARY = {"factors.aircraft_noise.improvement_cost": "0.1:2:0.1", "uses.housing.conversion_cost": "6:15:1"}


def sweep(workers):
    table = planfront.sweep(planfront.example("landuse"), VARY, workers=workers).table
    assert list(table["status"]) == ["optimal"] * 200
    return table["cost"].to_numpy()


if __name__ == "__main__":
    one, two = measure(sweep, 1), measure(sweep, 2)
    assert np.allclose(one.value, two.value, rtol=1e-9)
    heading("cases", "one worker, s", "two workers, s", "speed-up")
    row(200, one.seconds, two.seconds, one.seconds / two.seconds)
