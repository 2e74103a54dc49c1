"""One step of the sweep, solved by SCIP on the Pyomo model of all voyages. It shares no search code with `solve`."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from pyomo.core import Constraint, Objective, Var
from pyomo.repn.standard_repn import generate_standard_repn

from ...common import require
from ...instances import Instance
from ..minlp import Legs, model_on_legs, require_convex
from ..simulation import Schedule, Scope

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
        bound_tonnes: Its lower bound on the sea fuel.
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
    require_convex(instance)
    model = model_on_legs(Legs(instance, scope, fold=False), speed_variables=True)
    solver, columns = load_into_scip(model)
    solver.setParam("limits/time", min(max(seconds, 0), _NO_TIME_LIMIT_SECONDS))
    if math.isfinite(below_tonnes):
        solver.setObjlimit(below_tonnes)
    try:
        solver.optimize()
    except Exception as error:  # PySCIPOpt raises a bare `Exception` for a numerical failure.
        return ScipResult(Status.UNKNOWN, str(error).removeprefix("SCIP: ").rstrip("!"), -math.inf, None)
    status = solver.getStatus()
    schedule = None
    if solver.getNSols():
        decisions = (model.vessels, model.pace, *model.transit_hours.values())
        vessels, pace, *transit = (solver.getVal(columns[id(variable)]) for variable in decisions)
        schedule = Legs(instance, scope, fold=False).schedule(vessels, pace, transit)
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
