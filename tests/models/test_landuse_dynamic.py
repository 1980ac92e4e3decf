import pytest

import planfront
from support import assert_points, close, column, reference, tables

USES = "use,floor_ratio,demolition_cost,construction_cost,relocation_cost\nhomes,1,1,5,20\nworks,1,2,3,30"
MIXED = {"mixed": "yes"}


def plot(**changes):
    """One zone of 10 must hold homes, works, then homes again. It is works today, and 2 ranks too noisy for homes.

    Works to homes costs 10 x (2 + 5) = 70, homes to works 10 x (1 + 3) = 40, and the two steps 10 x 2 x 4 = 80.
    """
    sheets = {
        "settings": "setting,value\nmodel,landuse-dynamic",
        "zones": "zone,area\nold mill,10",
        "uses": USES,
        "periods": "period\n2030\n2035\n2040",
        "demand": "use,period,demand\nhomes,2030,10\nworks,2035,10\nhomes,2040,10",
        "current": "zone,use,share\nold mill,works,1",
        "factors": "factor,improvement_cost\nnoise,4",
        "ranks": "zone,factor,rank\nold mill,noise,1",
        "standards": "use,factor,rank\nhomes,noise,3",
    }
    return tables(**sheets | changes)


def with_site(**changes):
    return plot(zones="zone,area,site\nold mill,10,no\nfield,10,yes", **changes)


def cost(source, **options):
    result = planfront.solve(source, **options)
    assert result.status == "optimal"
    assert result.tables["costs"]["discounted_cost"].sum() == close(result.objectives["cost"])
    return result.objectives["cost"]


@pytest.mark.parametrize("number", [*(pytest.param(n, marks=pytest.mark.slow) for n in (0, 1)), 2, 3])
def test_reference_cases(number, solver):
    folder, expected = reference(f"landuse-dynamic-{number}")
    assert cost(folder, solver=solver) == close(expected["solve"]["cost"])


@pytest.mark.parametrize("mixed", ["no", "yes"])
def test_a_use_that_returns_pays_for_its_improvements_once(mixed, solver):
    result = planfront.solve(plot(), settings={"mixed": mixed}, solver=solver)
    assert result.objectives == close({"cost": 70 + 80 + 40 + 70, "relocated": 0})
    zones = result.tables["zones"]
    assert list(zones["before"]) == ["works", "homes", "works"]
    assert list(zones["after"]) == ["homes", "works", "homes"]
    assert list(zones["action"]) == ["convert and improve", "convert", "convert"]
    assert list(zones["improvement_cost"]) == close([80, 0, 0])
    assert list(zones["demolition_cost"]) == close([20, 10, 20])
    assert list(zones["construction_cost"]) == close([50, 30, 50])
    assert result.tables["improvements"].to_numpy().tolist() == [["old mill", "2030", "noise", 1, 3, 80, 80]]


@pytest.mark.parametrize(("discounts", "when", "total"), [("1 2 3", "2030", 290), ("3 2 1", "2040", 150)])
def test_a_step_is_taken_when_it_is_cheapest(discounts, when, total):
    # The works are needed until 2040, so only the steps can be brought forward.
    periods = "period,discount\n2030,{}\n2035,{}\n2040,{}".format(*discounts.split())
    demand = "use,period,demand\nworks,2030,10\nworks,2035,10\nhomes,2040,10"
    result = planfront.solve(plot(periods=periods, demand=demand))
    assert result.objectives["cost"] == close(total)  # 80 + 3 x 70, or 80 + 70
    assert list(result.tables["improvements"]["period"]) == [when]


def test_a_tightening_standard_is_paid_step_by_step():
    source = plot(
        periods="period,discount\n2030,1\n2035,0.5\n2040,0.25",
        demand="use,period,demand\nhomes,2030,10\nhomes,2035,10\nhomes,2040,10",
        standards="use,factor,period,rank\nhomes,noise,,2\nhomes,noise,2040,5",
    )
    result = planfront.solve(source)
    assert result.objectives["cost"] == close(70 + 40 + 0.25 * 120)
    assert column(result, "improvements", "period", "after") == {"2030": 2, "2040": 5}


def test_a_period_that_eases_a_standard_is_followed_with_a_warning():
    source = plot(
        demand="use,period,demand\nhomes,2030,10",
        standards="use,factor,period,rank\nhomes,noise,,3\nhomes,noise,2030,1",
    )
    assert cost(source) == close(70 + 40)  # going back to works is cheaper than the steps
    (warning,) = planfront.check(source)
    assert "replaces" in warning


def test_transitions_replace_their_own_pair_only(solver):
    source = plot(transitions="from_use,to_use,cost\nworks,homes,9")
    result = planfront.solve(source, solver=solver)
    assert result.objectives["cost"] == close(90 + 80 + 40 + 90)
    assert list(result.tables["zones"]["transition_cost"]) == close([90, 0, 90])


def test_a_transition_prices_its_part_of_a_mixed_start():
    # Half is works, at 9; a fifth is homes already; the vacant 0.3 is built on, at 5.
    source = plot(
        current="zone,use,share\nold mill,works,0.5\nold mill,homes,0.2",
        demand="use,period,demand\nhomes,2030,10",
        transitions="from_use,to_use,cost\nworks,homes,9",
    )
    assert cost(source) == close(45 + 15 + 80)


def test_mixing_ignores_transitions_and_says_so():
    result = planfront.solve(plot(transitions="from_use,to_use,cost\nworks,homes,9"), settings=MIXED)
    assert result.objectives["cost"] == close(260)
    assert any("transitions" in warning for warning in result.warnings)


@pytest.mark.parametrize("demand", [1, 1e-4])
def test_the_smallest_share_improves_the_whole_zone(demand, solver):
    source = plot(demand=f"use,period,demand\nhomes,2030,{demand}")
    assert cost(source, settings=MIXED, solver=solver) == close(80 + 7 * demand)


def test_a_demand_within_the_solvers_rounding_is_pointed_out():
    (warning,) = planfront.check(plot(demand="use,period,demand\nhomes,2030,1e-6"), settings=MIXED)
    assert "rounding" in warning


def test_a_site_has_no_standards_and_keeps_what_it_takes(solver):
    # Homes on the site cost 200 once, against 260 for changing the mill three times.
    result = planfront.solve(with_site(), solver=solver)
    assert result.objectives == close({"cost": 200, "relocated": 10})
    assert column(result, "zones", ["zone", "period"], "after")["field", "2035"] == "homes"
    assert column(result, "demand", ["use", "period"], "slack")["homes", "2035"] == close(10)
    assert_points(planfront.pareto(with_site(), solver=solver), [(200, 10), (260, 0)])


def test_a_site_is_taken_whole_unless_mixed():
    source = with_site(demand="use,period,demand\nhomes,2040,2\nworks,2040,10")
    assert planfront.solve(source).objectives == close({"cost": 200, "relocated": 10})
    assert planfront.solve(source, settings=MIXED).objectives == close({"cost": 40, "relocated": 2})


def test_values_come_from_the_plan_when_cost_is_not_optimised(solver):
    settings = {"objective": "relocated", "refine": "none"} | MIXED
    assert cost(with_site(), settings=settings, solver=solver) == close(260)


def test_a_zone_that_no_use_fits(solver):
    source = with_site(
        factors="factor,improvement_cost\nnoise,",
        standards="use,factor,period,rank\nhomes,noise,,3\nworks,noise,2040,2",
        demand="use,period,demand\nhomes,2030,0",
    )
    result = planfront.solve(source, solver=solver)
    assert result.status == "infeasible"
    assert any("old mill" in warning and "2040" in warning for warning in result.warnings)
    assert cost(source, settings=MIXED, solver=solver) == close(20)  # it is cleared


def test_demand_that_no_zone_can_hold(solver):
    source = plot(factors="factor,improvement_cost\nnoise,")
    assert planfront.solve(source, solver=solver).status == "infeasible"


@pytest.mark.parametrize("size", [1e-4, 1e7])
def test_units_of_area_do_not_matter(size, solver):
    source = with_site()
    for table, name in (("zones", "area"), ("demand", "demand")):
        source[table][name] = source[table][name].astype(float) * size
    assert cost(source, solver=solver) / size == close(200)


def test_a_site_starts_empty():
    with pytest.raises(planfront.InputError, match=r"current.*'field' is a site"):
        planfront.check(with_site(current="zone,use,share\nold mill,works,1\nfield,homes,0.5"))


def test_bad_cells_are_all_named():
    source = plot(
        periods="period,discount\n2030,-1\n2035,\n2040,",
        ranks="zone,factor,rank\nold mill,noise,loud",
        standards="use,factor,period,rank\nhomes,noise,2031,3\nhouses,nois,,",
        transitions="from_use,to_use,cost\nworks,home,1",
    )
    with pytest.raises(planfront.InputError) as refusal:
        planfront.check(source)
    assert all(
        text in str(refusal.value) for text in ("-1", "'loud'", "'2031'", "'houses'", "'nois'", "'home'")
    )


def test_one_period_and_no_optional_table(solver):
    # The vacant zone must take some use, and works are the cheaper to build.
    source = plot(periods="period\n2030", demand="use,period,demand\nhomes,2030,0")
    source = {name: source[name] for name in ("settings", "zones", "uses", "periods", "demand")}
    assert cost(source, solver=solver) == close(30)
    assert cost(source, settings=MIXED, solver=solver) == close(0)


def test_years_out_of_order_are_pointed_out():
    (warning,) = planfront.check(plot(periods="period\n2030\n2040\n2035"))
    assert "order" in warning


def test_the_example_trades_cost_against_relocation():
    source = planfront.example("landuse-dynamic")
    cheapest = planfront.solve(source)
    at_home = planfront.solve(source, settings={"objective": "relocated"})
    assert (cheapest.status, at_home.status, cheapest.warnings) == ("optimal", "optimal", [])
    assert (source["zones"]["site"] == "no").sum() >= 100
    assert cheapest.objectives["cost"] < at_home.objectives["cost"]
    assert cheapest.objectives["relocated"] > at_home.objectives["relocated"]
