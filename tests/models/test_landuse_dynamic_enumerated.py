"""Random tiny districts, against a search of every use and every history of ranks."""

from itertools import combinations_with_replacement, pairwise, product
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import planfront
from support import SOLVERS, assert_points, brute_front, close

PERIODS = ["early", "middle", "late"]
TOP = 3


class District:
    """Noise can be improved, rail cannot."""

    def __init__(self, seed, mixed):
        draw = Random(seed)
        self.mixed = mixed
        self.uses = ["homes", "corner shops", "works"][: 2 if mixed else 3]
        self.zones, self.sites = ["a", "b", "c"][: 2 if mixed else 3], ["new town"]
        self.area = {i: draw.randint(2, 5) for i in self.zones + self.sites}
        self.ratio = {k: draw.choice([0.5, 1, 2]) for k in self.uses}
        self.down, self.up, self.away = ({k: draw.randint(0, top) for k in self.uses} for top in (3, 6, 9))
        self.discount = [draw.choice([0.5, 0.8, 1, 1.3]) for _ in PERIODS]
        self.step = draw.randint(1, 4)
        self.demand = {
            (k, t): self.ratio[k] * draw.choice([0, 0, 1, 2, 3, 4.5]) for k in self.uses for t in PERIODS
        }
        self.current = {}
        for i in self.zones:
            parts = draw.choice([(1, 0), (0.5, 0.5), (0.7, 0.2), (0, 0)])
            self.current[i] = dict.fromkeys(self.uses, 0) | dict(
                zip(draw.sample(self.uses, 2), parts, strict=True)
            )
        self.noise = {i: draw.randint(1, 2) for i in self.zones}
        self.rail = {i: draw.randint(1, 3) for i in self.zones}
        self.quiet = {(k, t): draw.randint(1, TOP) for k in self.uses for t in PERIODS}
        self.access = {k: draw.choice([1, 1, 2]) for k in self.uses}
        pairs = [] if mixed else draw.sample(list(product(self.uses, repeat=2)), draw.choice([0, 3, 6]))
        self.transitions = {pair: draw.randint(0, 12) for pair in pairs}

    def tables(self):
        def table(columns, rows):
            return pd.DataFrame(list(rows), columns=columns.split())

        return {
            "settings": {"model": "landuse-dynamic", "mixed": self.mixed},
            "zones": table("zone area site", ((i, a, i in self.sites) for i, a in self.area.items())),
            "uses": table(
                "use floor_ratio demolition_cost construction_cost relocation_cost",
                ((k, self.ratio[k], self.down[k], self.up[k], self.away[k]) for k in self.uses),
            ),
            "periods": table("period discount", zip(PERIODS, self.discount, strict=True)),
            "demand": table("use period demand", ((*key, d) for key, d in self.demand.items())),
            "current": table(
                "zone use share", ((i, k, s) for i in self.zones for k, s in self.current[i].items())
            ),
            "factors": table("factor improvement_cost", [("noise", self.step), ("rail", None)]),
            "ranks": table(
                "zone factor rank",
                [(i, "noise", r) for i, r in self.noise.items()]
                + [(i, "rail", r) for i, r in self.rail.items()],
            ),
            "standards": table(
                "use factor period rank",
                [(k, "noise", t, r) for (k, t), r in self.quiet.items()]
                + [(k, "rail", None, r) for k, r in self.access.items()],
            ),
            "transitions": table("from_use to_use cost", ((*p, c) for p, c in self.transitions.items())),
        }

    def rank_histories(self, i):
        for ranks in combinations_with_replacement(range(self.noise[i], TOP + 1), len(PERIODS)):
            rises = np.diff([self.noise[i], *ranks])
            yield dict(zip(PERIODS, ranks, strict=True)), self.area[i] * self.step * (rises @ self.discount)

    def allows(self, i, ranks, k, t):
        return ranks[t] >= self.quiet[k, t] and self.rail[i] >= self.access[k]

    def change(self, before, use):
        """Falls and rises, with each listed pair's part of them replaced."""
        paid = sum(self.down[k] * s for k, s in before.items() if k != use)
        paid += self.up[use] * (1 - before.get(use, 0))
        for k, s in before.items():
            if (k, use) in self.transitions:
                paid += s * (self.transitions[k, use] - (k != use) * (self.down[k] + self.up[use]))
        return paid

    def histories(self, i):
        """Each sequence of whole uses that a zone can have, with its least cost."""
        if i in self.sites:
            yield (None,) * len(PERIODS), 0
            for k, start in product(self.uses, range(len(PERIODS))):
                uses = (None,) * start + (k,) * (len(PERIODS) - start)
                yield uses, self.discount[start] * self.area[i] * self.away[k]
            return
        for uses in product(self.uses, repeat=len(PERIODS)):
            works = [
                cost
                for ranks, cost in self.rank_histories(i)
                if all(self.allows(i, ranks, k, t) for k, t in zip(uses, PERIODS, strict=True))
            ]
            befores = [self.current[i], *({k: 1} for k in uses)]
            changes = [self.change(before, k) for before, k in zip(befores, uses, strict=False)]
            if works:
                yield uses, min(works) + self.area[i] * np.dot(changes, self.discount)

    def whole_plans(self):
        """(cost, relocated) of the cheapest plan for each history of the site."""
        totals = np.zeros((1, 1 + len(self.demand)))
        for i in self.zones:
            totals = (totals[:, None] + self.rows(i)[None]).reshape(-1, totals.shape[1])
        (site,) = self.sites
        for (uses, _), row in zip(self.histories(site), self.rows(site), strict=True):
            meets = ((totals + row)[:, 1:] >= list(self.demand.values())).all(axis=1)
            if meets.any():
                yield totals[meets, 0].min() + row[0], self.area[site] * self.ratio.get(uses[-1], 0)

    def rows(self, i):
        rows = [
            [cost, *(self.area[i] * self.ratio[k] * (uses[PERIODS.index(t)] == k) for k, t in self.demand)]
            for uses, cost in self.histories(i)
        ]
        return np.array(rows).reshape(-1, 1 + len(self.demand))

    def mixed_costs(self):
        """For each history of ranks, an LP whose only variables are the rises and falls."""
        cells = list(product(self.area, self.uses, PERIODS))
        place = {cell: n for n, cell in enumerate(cells)}
        so_far = np.array([[a[:2] == b[:2] and place[b] <= place[a] for b in cells] for a in cells], float)
        shares = np.hstack([so_far, -so_far])
        start = np.array([self.current.get(i, {}).get(k, 0) for i, k, _ in cells])
        weight = [self.area[i] * self.discount[PERIODS.index(t)] for i, _, t in cells]
        prices = [(self.away if i in self.sites else self.up)[k] for i, k, _ in cells]
        prices += [self.down[k] for _, k, _ in cells]
        bounds = [(0, 1)] * len(cells) + [(0, int(i in self.zones)) for i, _, _ in cells]
        sums = [[(i, t) == key for i, _, t in cells] for key in product(self.area, PERIODS)]
        floors = [
            [-self.area[i] * self.ratio[k] * ((k, t) == key) for i, k, t in cells] for key in self.demand
        ]
        rows = np.vstack([sums, floors, -np.eye(len(cells)), np.eye(len(cells))])
        for chosen in product(*map(self.rank_histories, self.zones)):
            ranks = {i: history for i, (history, _) in zip(self.zones, chosen, strict=True)}
            most = [i in self.sites or self.allows(i, ranks[i], k, t) for i, k, t in cells]
            sides = [1] * len(sums) + [-d for d in self.demand.values()] + [0] * len(cells) + most
            found = linprog(np.tile(weight, 2) * prices, rows @ shares, sides - rows @ start, bounds=bounds)
            if found.status == 0:
                yield found.fun + sum(cost for _, cost in chosen)


def seeds(quick, total):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, total))]


def check_accounts(result):
    for table in ("zones", "costs"):
        assert result.tables[table]["discounted_cost"].sum() == close(result.objectives["cost"])
    for _, rows in result.tables["improvements"].groupby(["zone", "factor"]):
        assert all(a.after == b.before for a, b in pairwise(rows.itertuples()))


@pytest.mark.parametrize("seed", seeds(16, 120))
def test_whole_zones(seed):
    district, solver = District(seed, mixed=False), SOLVERS[seed % 4]
    plans = list(district.whole_plans())
    result = planfront.solve(district.tables(), solver=solver)
    assert result.status == ("optimal" if plans else "infeasible")
    if plans:
        front = brute_front(plans, ["min", "min"], 1e-9)
        assert (result.objectives["cost"], result.objectives["relocated"]) == close(min(front))
        check_accounts(result)
        assert_points(planfront.pareto(district.tables(), solver=solver), front)


@pytest.mark.parametrize("seed", seeds(8, 80))
def test_mixed_zones(seed):
    district = District(seed, mixed=True)
    costs = list(district.mixed_costs())
    result = planfront.solve(district.tables(), solver=SOLVERS[seed % 4])
    assert result.status == ("optimal" if costs else "infeasible")
    if costs:
        assert result.objectives["cost"] == close(min(costs))
        check_accounts(result)
