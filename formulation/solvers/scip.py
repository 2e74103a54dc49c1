"""SCIP on the Pyomo model of all voyages, to prove a front's bounds again. It shares no search code with `solve`."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import pyomo.core
from pyomo.core import Constraint, Objective, Var
from pyomo.repn.standard_repn import generate_standard_repn

from ...common import Floats, require
from ...instances import Instance
from ..minlp import Legs, model_on_legs, require_convex, solved_schedule
from ..simulation import ExtensionRows, Schedule, Scope

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
_OPTIONS = {
    # At the default 1e-6, a big-M of 1,000 hours lets a ship be 0.001 hours behind and count as on time.
    "numerics/feastol": 1e-8,
    "limits/gap": 1e-7,
    # These cuts take most of its time on this model, and save little.
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    # A fixed timetable splits the model into independent legs. Solving each apart can end in a numerical error.
    "constraints/components/maxprerounds": 0,
}
# A search below corners should find nothing. SCIP's own calls of Ipopt only look for solutions, and double its time.
# Any solution is an answer.
_CORNER_OPTIONS = {"nlp/disable": True, "limits/solutions": 1, "constraints/nonlinear/tightenlpfeastol": False}
_NO_TIME_LIMIT_SECONDS = 1e20  # The largest value that SCIP accepts.


class Status(Enum):
    """How a run of SCIP ended.

    Attributes:
        SOLVED: It proved the least sea fuel.
        NO_SCHEDULE: It proved that no schedule in scope burns less than was asked for.
        UNKNOWN: Anything that is not a proof, such as a time limit or an error.
    """

    SOLVED = "solved"
    NO_SCHEDULE = "no schedule"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class ScipResult:
    """What SCIP found.

    Attributes:
        outcome: How it ended.
        status: SCIP's own word for that, or the text of its error.
        bound_tonnes: Its lower bound on the sea fuel, if that is what it minimised.
        schedule: Its best schedule, if it has one.
    """

    outcome: Status
    status: str
    bound_tonnes: float
    schedule: Schedule | None


def solve_with_scip(
    instance: Instance, scope: Scope, *, below_tonnes: float = math.inf, seconds: float = math.inf
) -> ScipResult:
    """Find the least sea fuel in a scope, among the schedules that burn less than `below_tonnes`.

    It raises `InputError` if the fuel curve is not convex, or SCIP is not installed.
    """
    return _minimise(_model(instance, scope), below_tonnes, seconds, {})


def search_below_corners(
    instance: Instance, scope: Scope, corners: Floats, scale: Floats, seconds: float
) -> ScipResult:
    """Look for a schedule in a scope that lies below one of some `corners` in both cost and CO2.

    The corners have the shape (corners, 2), and are sorted by cost. If one is infinite, it must be the only one.
    `scale` is the unit of each objective. It raises `InputError` as `solve_with_scip` does.
    """
    model = _model(instance, scope)
    model.least_sea_fuel.deactivate()
    model.add_component("search", search := pyo.Block())
    # The corner is the first one plus some steps to the next. Branching on a step then splits the list of corners.
    search.step = pyo.Var(range(1, len(corners)), domain=pyo.Binary)
    search.depth = pyo.Var(bounds=(0, 1))
    search.rows = pyo.ConstraintList()
    for number in range(2, len(corners)):
        search.rows.add(search.step[number] <= search.step[number - 1])
    for objective, values, unit in zip((model.cost_usd, model.co2_tonnes), corners.T, scale.tolist(), strict=True):
        if np.isfinite(values).all():
            steps = zip(np.diff(values).tolist(), search.step.values(), strict=True)
            corner = float(values[0]) + sum(size * step for size, step in steps)
            search.rows.add((objective - corner) / unit + search.depth <= 0)
    search.deepest = pyo.Objective(expr=-search.depth)
    return _minimise(model, math.inf, seconds, _CORNER_OPTIONS)


def _model(instance: Instance, scope: Scope) -> Any:
    require_convex(instance)
    exact = ExtensionRows(instance).rewards_delay
    return model_on_legs(Legs(instance, scope, fold=False), speed_variables=True, exact=exact)


def _minimise(model: Any, below: float, seconds: float, options: dict[str, Any]) -> ScipResult:
    solver, columns = load_into_scip(model)
    solver.setParams(options | {"limits/time": min(max(seconds, 0), _NO_TIME_LIMIT_SECONDS)})
    if math.isfinite(below):
        solver.setObjlimit(below)
    try:
        solver.optimize()
    except Exception as error:  # PySCIPOpt raises a bare `Exception` for a numerical failure.
        return ScipResult(Status.UNKNOWN, str(error).removeprefix("SCIP: ").rstrip("!"), -math.inf, None)
    status = solver.getStatus()
    schedule = None
    if solver.getNSols():
        for variable in model.component_data_objects(Var):
            variable.set_value(solver.getVal(columns[id(variable)]), skip_validation=True)
        schedule = solved_schedule(model)
    outcomes = {"optimal": Status.SOLVED, "gaplimit": Status.SOLVED, "infeasible": Status.NO_SCHEDULE}
    return ScipResult(outcomes.get(status, Status.UNKNOWN), status, solver.getDualbound(), schedule)


def load_into_scip(model: Any) -> tuple[Any, dict[int, Any]]:
    """Copy a linear or quadratic Pyomo model into SCIP. Return SCIP's model, and its variables by Pyomo's `id`."""
    scip: Any = require("pyscipopt", purpose="A second proof", package="pyscipopt")
    solver = scip.Model()
    columns = {}

    def translate(expression: Any) -> Any:
        parts: Any = generate_standard_repn(expression, quadratic=True)
        if parts.nonlinear_expr is not None:
            raise ValueError(f"{expression} is neither linear nor quadratic")
        linear = zip(parts.linear_coefs, parts.linear_vars, strict=True)
        quadratic = zip(parts.quadratic_coefs, parts.quadratic_vars, strict=True)
        return (
            scip.quicksum(entry * columns[id(variable)] for entry, variable in linear)
            + scip.quicksum(entry * columns[id(first)] * columns[id(second)] for entry, (first, second) in quadratic)
            + parts.constant
        )

    solver.hideOutput()
    solver.setParams(_OPTIONS)
    for variable in model.component_data_objects(Var):
        low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
        columns[id(variable)] = solver.addVar(lb=low, ub=high, vtype="I" if variable.is_integer() else "C")
    for constraint in model.component_data_objects(Constraint, active=True):
        solver.addCons(scip.ExprCons(translate(constraint.body), constraint.lb, constraint.ub))
    (objective,) = model.component_data_objects(Objective, active=True)
    solver.setObjective(translate(objective.expr))
    return solver, columns
