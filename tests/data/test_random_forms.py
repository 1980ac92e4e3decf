"""Random valid tables, saved in random forms, read back as the same data."""

import random

import pytest

from .samples import read, save_csv, save_xlsx

PLAIN_NAMES = ["NA", "None", "01", "1", "7", "a.b", "north, upper", 'the "bay"', "x;y", "port", "Port", "1e3"]
LOCAL_NAMES = {"cp932": ["髙田", "①港", "Ⅲ区"], "cp1252": ["Zürich", "São João", "café"]}
FULL_WIDTH = str.maketrans("0123456789-", "０１２３４５６７８９−")


class Form:
    """One person's habits."""

    def __init__(self, rng):
        self.rng = rng
        self.is_csv = rng.random() < 0.65
        self.encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp932", "cp1252"])
        self.delimiter = rng.choice(",;\t")
        self.marks = str.maketrans(".,", rng.choice([".,", ",."]))

    def name(self, name):
        return 7 if name == "7" and self.rng.random() < 0.5 else name

    def number(self, value):
        spellings = [f"{value:.2f}", f"{value:,.2f}", f"{value * 100:.0f}%", f"{value:.8E}", f" {value:.2f} "]
        if self.encoding != "cp1252":
            spellings.append(f"{value:.2f}".translate(FULL_WIDTH))
        text = self.rng.choice(spellings).translate(self.marks)
        return text if self.is_csv or self.rng.random() < 0.5 else value

    def heading(self, name):
        return self.rng.choice([name, name.upper(), f" {name.title()} ", f"{name} (t/day)", f"{name} [-]"])

    def as_list(self, headings, records):
        rows = [[*map(self.heading, headings), "Remarks"], *([*record, "ok"] for record in records)]
        order = self.rng.sample(range(len(rows[0])), len(rows[0]))
        return self.decorated([[row[position] for position in order] for row in rows])

    def as_grid(self, costs):
        if self.rng.random() < 0.5:
            costs, corner = {(b, a): cost for (a, b), cost in costs.items()}, "destination \\ source"
        else:
            corner = "source"
        down, across = (list(dict.fromkeys(names)) for names in zip(*costs, strict=True))
        body = [
            [self.name(a), *(self.number(costs[a, b]) if (a, b) in costs else None for b in across)]
            for a in down
        ]
        return self.decorated([[corner, *map(self.name, across)], *body])

    def decorated(self, rows):
        margin = [None] * self.rng.randrange(3)
        rows = [[*margin, *row] for row in rows]
        for _ in range(self.rng.randrange(3)):
            rows.insert(self.rng.randrange(len(rows) + 1), [])
        above = self.rng.choice([[], [["Plan for 2030"]], [["Draft, second"], ["do not circulate"]]])
        return [*above, *rows, *self.rng.choice([[], [["Note: provisional"]]])]

    def save(self, folder, sheets):
        if not self.is_csv:
            return save_xlsx(folder, sheets)
        return save_csv(folder, sheets, self.encoding, self.delimiter, self.rng.choice(["\n", "\r\n", "\r"]))


@pytest.mark.parametrize("seed", range(150))
def test_random_tables_in_random_forms(tmp_path, seed):
    rng = random.Random(seed)
    form = Form(rng)
    names = PLAIN_NAMES + LOCAL_NAMES.get(form.encoding, LOCAL_NAMES["cp932"] + LOCAL_NAMES["cp1252"])
    supply = {name: rng.randrange(1, 10**6) / 100 for name in rng.sample(names, rng.randint(1, 6))}
    demand = {name: rng.randrange(-999, 999) / 100 for name in rng.sample(names, rng.randint(1, 6))}
    pairs = [(source, destination) for source in supply for destination in demand]
    costs = {pair: rng.randrange(500) / 100 for pair in rng.sample(pairs, rng.randint(1, len(pairs)))}

    totals = rng.choice([{}, {"Total": round(sum(supply.values()), 2)}])
    routes = [[form.name(a), form.name(b), form.number(cost)] for (a, b), cost in costs.items()]
    sheets = {
        "sources": form.as_list(
            ["source", "supply"], [[form.name(name), form.number(v)] for name, v in (supply | totals).items()]
        ),
        "Destinations": form.as_list(
            ["destination", "demand"], [[form.name(name), form.number(v)] for name, v in demand.items()]
        ),
        "costs": rng.choice([form.as_grid(costs), form.as_list(["source", "destination", "cost"], routes)]),
    }
    dataset = read(form.save(tmp_path, sheets))
    assert dataset.mapping("sources", "supply") == supply
    assert dataset.mapping("destinations", "demand") == demand
    assert dataset.mapping("costs", "cost") == costs
