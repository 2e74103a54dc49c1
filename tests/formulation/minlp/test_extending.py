"""`extend` takes Pyomo as its users write it, and refuses by name what it cannot take."""

import functools
import json
import re

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel
import pytest
import seven_extensions
from pyomo.gdp import Disjunct, Disjunction

from shipfront.formulation import Schedule, Simulator, build_model, extend
from shipfront.formulation.minlp import choice_variables, extending
from shipfront.formulation.simulation import point_violations, transit_floor_hours
from shipfront.instances import InputError, instance_from_dict, instance_toml, load_instance, save_instance

PORTS = ["Le Havre", "Washington, D.C.", "St. John's", 'The "Hook"', "São\xa0Paulo [BR]", "7"]
_DATA = load_instance("demo").to_dict()
# Long queues that differ by voyage, so that random schedules are often behind, and late at some calls only.
PLAIN = instance_from_dict(
    _DATA
    | {
        "voyages": 2,
        "calls": [
            {key: value for key, value in call.items() if key != "queue"} | {"port": port, "queue_hours": [3, 9]}
            for call, port in zip(_DATA["calls"], PORTS, strict=True)
        ],
    }
)


def function_of(code):
    """A user's function with this body, in which `m` is the model."""
    names = {"pyo": pyo, "np": np, "Disjunct": Disjunct, "Disjunction": Disjunction, "kernel": pyomo.kernel}
    exec("def mine(m, instance):\n    " + code.strip().replace("\n", "\n    "), names)
    return names["mine"]


# Each is one or more functions, with "---" between them.
TAKEN = {
    "rules and decorators": """
m.cap = pyo.Constraint(m.calls, rule=lambda m, i: m.buffer_hours[i] <= 90 if i % 2 else pyo.Constraint.Skip)
@m.Constraint(m.legs)
def slow(m, k, i):
    return m.sailing_hours[k, i] >= instance.calls[i - 1].distance_nm / 21
@m.Expression(m.calls)
def fuel(m, i):
    return sum(m.leg_fuel_tonnes[:, i])
m.cost_usd += 30 * m.fuel[3]""",
    "lists": """
m.extra = pyo.VarList(bounds=(0, 9))
m.rows = pyo.ConstraintList()
for i in m.calls:
    m.rows.add(m.extra.add() >= m.delay_hours[2, i] - 20)
m.cost_usd += pyo.summation(m.extra)
---
m.rows.add(m.final_delay_hours <= 30 + m.extra[1])""",
    "blocks": """
def port(b, i):
    b.shore_power = pyo.Var(domain=pyo.Binary)
    b.inner = pyo.Block()
    b.inner.punctual = pyo.Constraint(expr=b.shore_power <= 1 - m.late[2, i])
m.port = pyo.Block(m.calls, rule=port)
m.co2_tonnes -= 40 * sum(m.port[:].shore_power)
m.unused = pyo.Block()
m.unused.never = pyo.Constraint(expr=m.pace**2 <= 0)
m.unused.deactivate()""",
    "names of ports": """
m.ports = pyo.Set(initialize=[call.port for call in instance.calls])
m.tugs = pyo.Var(m.ports, [1, 2], domain=pyo.NonNegativeIntegers, bounds=(0, 3.5))
m.enough = pyo.Constraint(m.ports, rule=lambda m, port: m.tugs[port, 1] + m.tugs[port, 2] >= 1)
m.cost_usd += sum(len(port) * k * m.tugs[port, k] for port, k in m.tugs)
for i, port in enumerate(m.ports, 1):
    m.add_component(f"cap at {port}", pyo.Constraint(expr=m.transit_hours[i] <= 250))
    m.add_component(f"pilot at {port}", pyo.Var(bounds=(0, 1)))""",
    "tuples and numpy": """
m.pairs = pyo.Set(initialize=[(1, 3), (2, 6)], dimen=2)
m.trip = pyo.Constraint(m.pairs, rule=lambda m, a, b: pyo.quicksum(m.transit_hours[i] for i in range(a, b)) <= 600)
m.x = pyo.Var(np.arange(2), [0.5, -1.5], bounds=(np.float32(-1), np.int64(2)))
m.cost_usd += np.array([1.5, 2, 3, 4]) @ np.array(list(m.x.values())) + np.float64(7) * m.vessels
m.c = pyo.Constraint(expr=np.int64(2) * m.behind[3, 1] <= np.float64(1.5))""",
    "parameters": """
m.price = pyo.Param(m.calls, default=10, mutable=True)
m.limit = pyo.Param(initialize=5, mutable=True)
m.unset, m.never_set = pyo.Param(mutable=True), pyo.Param()
m.x = pyo.Var(bounds=(0, m.limit))
m.cost_usd += sum(m.price[i] ** 2 * m.hours_late[1, i] for i in (1, 2, 3)) + m.x / m.limit
m.c = pyo.Constraint(expr=m.late_calls <= m.limit)
m.price[2], m.limit = 70, 6
---
m.cost_usd += m.price[5] * m.late[2, 5]""",
    "ranges and equalities": """
m.x = pyo.Var(domain=pyo.UnitInterval)
m.a = pyo.Constraint(expr=pyo.inequality(20, m.arrival_hour[4] - 3, 120))
m.b = pyo.Constraint(expr=(0.1, m.unreliability + m.x, 0.9))
m.c = pyo.Constraint(expr=m.vessels + 1 == 2 * m.vessels - 4)
m.d = pyo.Constraint(expr=m.transit_hours[3] >= m.transit_hours[6] - 40)
m.e = pyo.Constraint(expr=m.pace <= float("inf"))
m.f = pyo.Constraint(expr=pyo.Constraint.Feasible)
m.g = pyo.Constraint(expr=m.vessels <= 0)
m.g.deactivate()
m.skipped = pyo.Constraint(rule=lambda m: pyo.Constraint.Skip)
m.empty = pyo.Constraint()
---
m.empty.set_value(m.late_calls <= 4)""",
    "fix and bounds": """
m.vessels.fix(5)
m.transit_hours[3].setub(260)
m.pace.setlb(1 / 22)
m.late[2, 2].fix(0)
m.delay_hours[2, 4].bounds = 0, 10
m.known = pyo.Var()
m.known.fix(3)
m.x = pyo.Var(bounds=(0, 10))
m.cost_usd += m.known * m.x + 100 * m.vessels
---
m.x.setub(5)""",
    "a convex Piecewise": """
m.fine = pyo.Var(bounds=(0, 1e4))
m.hours = pyo.Var(bounds=(0, 100))
m.counts = pyo.Constraint(expr=m.hours >= m.hours_late[2, 4])
m.curve = pyo.Piecewise(m.fine, m.hours, pw_pts=[0, 10, 100], f_rule=[0, 100, 9000], pw_constr_type="LB")
m.cost_usd += m.fine""",
    "a Piecewise with binaries": """
m.fee = pyo.Var(bounds=(0, 900))
m.curve = pyo.Piecewise(
    m.fee, m.arrival_hour[3], pw_pts=[0, 60, 100, 168], f_rule=[0, 900, 0, 50], pw_constr_type="EQ", pw_repn="CC"
)
m.curve.CC_lambda.setub(1)
m.cost_usd += m.fee""",
    **{
        f"disjunctions by {way}": f"""
m.either = Disjunction(expr=[[m.arrival_hour[3] <= 60], [m.arrival_hour[3] >= 100, m.late_calls <= 3]])
m.day = Disjunct([1, 2], rule=lambda d, n: setattr(d, "c", pyo.Constraint(expr=m.transit_hours[1] <= 70 * n)))
m.one_day = Disjunction(expr=[m.day[1], m.day[2]])
m.cost_usd += 500 * m.day[2].binary_indicator_var
pyo.TransformationFactory("gdp.{way}").apply_to(m)"""
        for way in ("bigm", "hull")
    },
    "logic": """
m.y = pyo.BooleanVar([1, 2])
m.rule = pyo.LogicalConstraint(expr=m.y[1].implies(m.y[2]))
pyo.TransformationFactory("contrib.logical_to_disjunctive").apply_to(m)
m.cost_usd += 9 * m.y[2].get_associated_binary()""",
    "a price and a cap before the CO2 changes": """
m.cost_usd += 90 * m.co2_tonnes
m.cap = pyo.Constraint(expr=m.co2_tonnes <= 330_000)
m.budget = pyo.Constraint(expr=m.cost_usd <= 1.4e8)
---
m.co2_tonnes += 100 * m.transit_hours[3] - 0.5 * m.co2_tonnes.expr""",
    "a price and a cap after it": """
m.co2_tonnes *= 0.9
---
m.cost_usd = m.cost_usd.expr + 90 * m.co2_tonnes
m.cap = pyo.Constraint(expr=m.co2_tonnes <= 330_000)
---
m.cost_usd *= 1.1""",
    "expressions and references": """
m.fines = pyo.Expression(expr=0)
m.cost_usd += m.fines
for k, i in m.legs:
    m.fines += i * m.late[k, i]
m.second = pyo.Reference(m.delay_hours[2, :])
m.total = sum(m.second.values())
m.cost_usd += m.total + m.sea_fuel_tonnes + 0.1
return m""",
    "nothing": "pass",
}
FUNCTIONS = {name: [function_of(part) for part in code.split("---")] for name, code in TAKEN.items()}
FUNCTIONS["the manual's seven"] = seven_extensions.ALL


def random_schedules(instance, count):
    rng = np.random.default_rng(1)
    for _ in range(count):
        vessels, speed = int(rng.integers(5, 7)), rng.uniform(17, 26)
        floors = transit_floor_hours(instance, speed)
        transit = floors + rng.dirichlet(np.ones(len(floors))) * (168 * vessels - floors.sum())
        choices = {
            each.name: float(
                rng.integers(each.low, each.high + 1) if each.integer else rng.uniform(each.low, each.high)
            )
            for each in instance.choices
        }
        yield Schedule(vessels, speed, tuple(transit.tolist()), choices)


def sailed_values(schedule):
    """Each variable's value by its name in Pyomo, from the timetable of the plain instance."""
    plain = Schedule(schedule.vessels, schedule.speed_knots, schedule.transit_hours)
    final_delay = Simulator(PLAIN).point(plain).final_delay_hours
    values = {"vessels": schedule.vessels, "pace": 1 / schedule.speed_knots, **schedule.choices}
    values |= {"delay_hours[3,1]": final_delay, "behind[3,1]": int(final_delay > 0)}
    for visit in Simulator(PLAIN).timetable(plain):
        call, i, leg = PLAIN.calls[visit.call - 1], visit.call, f"[{visit.voyage},{visit.call}]"
        values |= {
            f"transit_hours[{i}]": schedule.transit_hours[i - 1],
            f"buffer_hours[{i}]": schedule.transit_hours[i - 1] - call.distance_nm / schedule.speed_knots,
            f"arrival_hour[{i}]": sum(schedule.transit_hours[: i - 1]) % 168,
            f"delay_hours{leg}": visit.delay_hours,
            f"behind{leg}": int(visit.behind),
            f"late{leg}": int(visit.late),
            f"hours_late{leg}": max(0, visit.delay_hours - call.window_hours),
            f"sailing_hours{leg}": call.distance_nm / visit.speed_knots,
            f"leg_fuel_tonnes{leg}": visit.sea_fuel_tonnes,
        }
    return values


@functools.cache
def extended_by(case):
    return extend(PLAIN, *FUNCTIONS[case])


@pytest.mark.parametrize("case", FUNCTIONS)
def test_the_simulator_gives_what_pyomo_makes_of_the_users_own_expressions(case):
    instance = extended_by(case)
    model = build_model(PLAIN)
    ours = set(map(id, model.component_data_objects(pyo.Constraint)))
    for function in FUNCTIONS[case]:
        function(model, PLAIN)
    theirs = [row for row in model.component_data_objects(pyo.Constraint, active=True) if id(row) not in ours]
    variables = {id(each): each for each in model.component_data_objects(pyo.Var, descend_into=(pyo.Block, Disjunct))}
    ranges = [(each, *((each.value,) * 2 if each.fixed else each.bounds)) for each in variables.values()]

    schedules = list(random_schedules(instance, 12))
    decisions = ([getattr(each, key) for each in schedules] for key in ("vessels", "speed_knots", "transit_hours"))
    outcomes = Simulator(instance).population(*decisions, [list(each.choices.values()) for each in schedules])
    assert len(set(outcomes.late_calls)) > 3
    for index, schedule in enumerate(schedules):
        values, excesses = sailed_values(schedule), []
        for variable, low, high in ranges:
            if (name := variable.name) in values or (name := name[1:-1]) in values:  # Pyomo quotes odd names.
                variable.set_value(values[name], skip_validation=True)
                excesses.append(max(low - values[name], values[name] - high))
        broken = [excess for excess in excesses + [-min(row.lslack(), row.uslack()) for row in theirs] if excess > 1e-6]
        point = Simulator(instance).point(schedule)
        assert point == outcomes.point(index)
        assert (point.cost_usd, point.co2_tonnes) == pytest.approx((model.cost_usd(), model.co2_tonnes()), rel=1e-12)
        assert outcomes.extension_excess[index] == pytest.approx(sum(broken), rel=1e-9)
        assert len(point_violations(instance, point)) == len(broken)


@pytest.mark.parametrize("case", FUNCTIONS)
def test_an_extended_instance_comes_back_from_its_files_and_makes_a_model(case, tmp_path):
    instance = extended_by(case)
    save_instance(instance, tmp_path / "a.toml")
    save_instance(instance, tmp_path / "a.json")
    (tmp_path / "ascii.toml").write_text(instance_toml(instance, ascii_only=True), encoding="ascii")
    for name in ("a.toml", "a.json", "ascii.toml"):
        loaded = load_instance(tmp_path / name)
        assert loaded == instance and loaded.content_hash == instance.content_hash != PLAIN.content_hash
    assert list(choice_variables(build_model(loaded))) == [choice.name for choice in instance.choices]


REFUSED = {
    "m.c = pyo.Constraint(expr=m.pace * m.vessels <= 1)": "the constraint c is not linear: it has the term",
    "m.cost_usd += m.late_calls**2": "cost_usd is not linear: it has the term late_calls**2",
    "m.co2_tonnes += 1 / m.pace": "co2_tonnes is not linear",
    "m.cost_usd += abs(m.transit_hours[1] - 50)": "cost_usd is not linear",
    "m.cost_usd += pyo.Expr_if(m.vessels >= 6, 1, 0)": "cost_usd is not linear",
    "m.x = pyo.Var()": "the variable x has no lower and no upper bound",
    "m.x = pyo.Var([4], domain=pyo.NonNegativeReals)": "the variable x[4] has no upper bound",
    "m.x = pyo.Var(bounds=(0, 1e15))": "the variable x: high: should be less than or equal to",
    "m.x = pyo.Var(bounds=(0, float('nan')))": "the bounds of x cannot be read",
    "m.x = pyo.Var(domain=pyo.Integers, bounds=(0.2, 0.8))": "x has no value from 1 to 0",
    "m.x = pyo.Var(domain=pyo.RangeSet(0, 10, 2))": "the domain of x is neither",
    "m.speed_knots = pyo.Var(bounds=(0, 1))": "speed_knots is a name that shipfront uses",
    "m.x = pyo.Var(['a' * 200], bounds=(0, 1))": "should have at most 200 characters",
    "m.x = pyo.Var(range(1001), bounds=(0, 1))": "at most 1,000",
    "m.cost_usd += float('nan') * m.vessels": "cost_usd.vessels: should be a finite number",
    "m.co2_tonnes += float('inf')": "co2_tonnes.constant: should be a finite number",
    "m.c = pyo.Constraint(expr=m.vessels * float('nan') <= 1)": "the constraint c: ",
    "m.c = pyo.Constraint(expr=m.vessels <= float('nan'))": "the constraint c",
    "m.p = pyo.Param(initialize=3, mutable=True); m.c = pyo.Constraint(expr=(m.p, m.vessels, 2))": "c cannot be kept",
    "m.c = pyo.Constraint(expr=pyo.inequality(m.pace, m.vessels, 9))": "the constraint c cannot be read",
    "m.p = pyo.Param(mutable=True); m.cost_usd += m.p * m.vessels": "cost_usd cannot be read",
    "m.e = pyo.Expression(); m.cost_usd += m.e": "cost_usd cannot be read",
    "m.cost_usd += m.spare_hours[1, 1]": "has spare_hours[1,1], which only serves the solver",
    "m.cost_usd += m.clone().vessels": "vessels, which is no variable of the model that it is given",
    "m.cost_usd = m.cost_usd + m.vessels": "cost_usd cannot have a term in model.cost_usd. Add to it with",
    "m.co2_tonnes += m.cost_usd": "co2_tonnes cannot have a term in model.cost_usd",
    "m.e = pyo.Expression(expr=1); m.e = m.e + m.vessels; m.cost_usd += m.e": "the expression e holds itself",
    "m.cost_usd = 5 * m.vessels": "it replaces cost_usd. Add to it with",
    "m.cost_usd = pyo.Expression(expr=m.vessels)": "it replaces cost_usd. Add to it with",
    "m.window = pyo.Constraint(expr=m.vessels <= 5)": "it replaces window. Give your component another name",
    "m.del_component(m.weekly_service)": "it removes weekly_service",
    "del m.arrival[1, 2]": "it removes arrival[1,2]",
    "m.transit_floor.deactivate()": "it switches off transit_floor",
    "m.arrival[2, 3].deactivate()": "it switches off arrival[2,3]",
    "m.weekly_service.set_value(m.vessels == 5)": "it changes weekly_service",
    "m.sea_fuel_tonnes += 5": "it changes sea_fuel_tonnes",
    "m.legs.add((9, 9))": "it changes legs",
    "m.max_late = 0": "it changes max_late. Add a constraint on model.late_calls",
    "m.least_sea_fuel.sense = pyo.maximize": "it changes least_sea_fuel. Add terms to",
    "m.least_sea_fuel.expr += m.vessels": "it changes least_sea_fuel. Add terms to",
    "m.as_simulated.activate()": "it changes as_simulated",
    "m.goal = pyo.Objective(expr=m.cost_usd)": "goal is a Pyomo Objective, which we cannot take. Add terms to",
    "m.sailing_knots[1, 1].setub(18)": "it changes sailing_knots[1,1]. To limit a leg's speed",
    "m.spare_hours.fix(0)": "it changes spare_hours[1,1]",
    "m.transit_hours[1].domain = pyo.Integers": "it changes the domain of transit_hours[1]",
    "m.vessels = 5": "it gives vessels a value, which is only a solver's start",
    "m.vessels.fix()": "it leaves vessels without a bound or a value",
    "m.vessels.setub(9)": "it widens the bounds of vessels, which can only be tightened. Change fleet.vessels",
    "m.pace.setub(None)": "it leaves pace without a bound",
    "m.pace.fix(float('nan'))": "the bounds of pace",
    "m.s = pyo.SOSConstraint(var=m.transit_hours, sos=1)": "s is a Pyomo SOSConstraint",
    "m.y = pyo.BooleanVar(); m.r = pyo.LogicalConstraint(expr=~m.y)": "r is a Pyomo LogicalConstraint",
    "m.d = Disjunction(expr=[[m.vessels <= 5], [m.pace <= 0.05]])": 'TransformationFactory("gdp.bigm")',
    "m.cap = m.vessels <= 5": "cap is no component, so Pyomo would ignore it",
    "m.caps = [pyo.Constraint(expr=m.vessels <= 5)]": "caps is no component",
    "m.cap = kernel.constraint(m.vessels <= 5)": "cap is no component",
    "for i in m.calls: m.cap = pyo.Constraint(expr=m.transit_hours[i] <= 300)": "it assigns cap twice",
    "return m.vessels <= 5": "it returns a InequalityExpression",
    "return m.clone()": "it returns a ConcreteModel",
    "yield": "it returns a generator",
    "m.x = pyo.Var(bounds=(0, 1))\n---\nm.x.setub(2)": "it widens the bounds of x",
    "m.p = pyo.Param([1], default=1, mutable=True); m.cost_usd += m.p[1]\n---\nm.p[1] = 2": "it changes p[1]",
    "m.c = pyo.Constraint(expr=m.vessels <= 5)\n---\nm.c.deactivate()": "it switches off c",
}


@pytest.mark.parametrize("code", REFUSED)
def test_what_cannot_be_taken_is_refused_by_name_and_nothing_else_is_printed(code, capsys):
    with pytest.raises(InputError, match=f"mine: .*{re.escape(REFUSED[code])}"):
        extend("tiny-1", *map(function_of, code.split("---")))
    assert capsys.readouterr() == ("", "")


def test_the_users_numbers_are_stored_unrounded_under_their_own_names():
    code = """
m.x = pyo.Var(["Le Havre"], domain=pyo.Binary)
m.cost_usd += 0.1 + 1e-9 * m.sea_fuel_tonnes + 0.3 * m.vessels
m.c = pyo.Constraint(expr=m.transit_hours[2] + 1 >= 2 * m.x["Le Havre"] + 100)"""
    assert extend(PLAIN, function_of(code)).to_dict()["extensions"] == [
        {
            "name": "mine",
            "choices": [{"name": "x[Le Havre]", "low": 0, "high": 1, "integer": True}],
            "cost_usd": {"constant": 0.1, "sea_fuel_tonnes": 1e-9, "vessels": 0.3},
            "constraints": [{"name": "c", "low": 99, "terms": {"transit_hours[2]": 1, "x[Le Havre]": -2}}],
        }
    ]


def test_a_constraint_that_no_schedule_keeps_is_not_lost():
    instance = extend(PLAIN, function_of("m.never = pyo.Constraint(expr=m.vessels - m.vessels >= 1)"))
    point = Simulator(instance).point(next(random_schedules(instance, 1)))
    assert "the constraint never of mine" in point_violations(instance, point)[0]


def test_extending_in_two_steps_is_as_in_one_and_finds_the_earlier_choices_by_their_indices():
    (first,) = FUNCTIONS["names of ports"]
    second = function_of("m.co2_tonnes += sum(n * m.tugs[call.port, 2] for n, call in enumerate(instance.calls))")
    at_once, in_steps = extend(PLAIN, first, second), extend(extend(PLAIN, first), second)
    assert in_steps == at_once and len(at_once.extensions[1].co2_tonnes) == 5


def test_a_function_may_be_a_partial_a_lambda_or_an_object_and_may_come_twice():
    def fee(model, instance, usd=1.0):
        model.cost_usd += usd

    class Fee:
        __call__ = staticmethod(fee)

    listed = [function_of("m.rows = pyo.ConstraintList()"), lambda model, _: model.rows.add(model.vessels <= 2)]
    instance = extend("tiny-1", fee, fee, functools.partial(fee, usd=5), Fee(), *listed)
    assert instance.name == "tiny-1+fee+fee+fee+Fee+mine+lambda"
    assert [each.cost_usd.get("constant") for each in instance.extensions] == [1, 1, 5, 1, None, None]
    with pytest.raises(InputError, match="express: it replaces express"):
        extend(extend("tiny-1", seven_extensions.express), seven_extensions.express)


def test_an_accent_that_is_stored_apart_from_its_letter_keeps_the_hash_in_a_file(tmp_path):
    instance = extend("tiny-1", function_of("m.x = pyo.Var(['Sa\\u0303o'], bounds=(0, 1)); m.cost_usd += sum(m.x[:])"))
    save_instance(instance, tmp_path / "a.toml")
    assert load_instance(tmp_path / "a.toml").content_hash == instance.content_hash


def test_choices_over_a_python_set_come_in_one_order():
    instance = extend("tiny-1", function_of("m.x = pyo.Var(set('qwertyuiop'), bounds=(0, 1))"))
    assert [choice.name for choice in instance.choices] == [f"x[{letter}]" for letter in "eiopqrtuwy"]


def test_an_error_shows_the_users_own_line_even_from_within_a_rule():
    def mine(model, instance):
        @model.Constraint(model.calls)
        def cap(model, i):
            return model.transit_hours[i + 1] <= 300

    line = rf"line {mine.__code__.co_firstlineno + 3} \(return model.transit_hours\[i \+ 1\] <= 300\)"
    with pytest.raises(InputError, match=rf"mine failed at .*test_extending.py, {line}: KeyError"):
        extend("tiny-1", mine)


def test_pyomos_warnings_are_passed_on(caplog):
    extend("tiny-1", function_of("m.x = pyo.Var(bounds=(0, 1), initialize=5)"))
    assert "mine: Pyomo warns: Setting Var 'x'" in caplog.text


@pytest.mark.parametrize(
    ("instance", "function", "message"),
    [
        ("network-02", print, "is a network"),
        ("tiny-1", "mine.py:express", "must be a function"),
        ("tiny-1", lambda model: None, r"cannot be called as lambda\(model, instance\)"),
    ],
)
def test_wrong_arguments_are_refused(instance, function, message):
    with pytest.raises(InputError, match=message):
        extend(instance, function)


def test_an_instance_too_large_to_load_again_is_refused(monkeypatch):
    monkeypatch.setattr(extending, "MAX_INSTANCE_BYTES", len(json.dumps(PLAIN.to_dict(), indent=2)) + 100)
    with pytest.raises(InputError, match="has too many terms"):
        extend(PLAIN, seven_extensions.late_penalty)


def test_adding_an_empty_sum_adds_nothing():
    def no_ports(model, _):
        model.cost_usd += sum([])
        model.co2_tonnes += 0

    assert not extend("tiny-1", no_ports).changes_objectives
