"""From a Pyomo instance to matrices, and from a plan back into the instance."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
import scipy.sparse as sp
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import ProductExpression, SumExpression, identify_variables
from pyomo.repn import generate_standard_repn

from ...data.errors import InputError
from ...models.formulation import Objective
from ..solvers.curves import Curve, Tree
from ..solvers.lattice import differences
from ..solvers.nonlinear.powers import with_positive_bases_as_logarithms
from ..solvers.program import Bounds, Matrix, Products, Program, Vector, widened
from .criterion import Criterion
from .shared_terms import SharedTerms
from .trees import Unsupported, tree_of

# Anything else that is active would be ignored in silence.
_UNDERSTOOD = {
    *("Block", "Set", "RangeSet", "SetOf", "Param", "Var", "Expression", "Objective", "Constraint", "Suffix"),
    *("BuildAction", "BuildCheck", "Port", "Connector", "ContinuousSet", "BooleanVar", "ExternalFunction"),
}
# Multiplied out, (x - 1000)^2 has terms a million times its coefficient, and a tolerance on those would drown it.
_FAR_FROM_ZERO = 1e6


def _standard_form(expression: Any) -> Any:
    """Split the expression into its terms. Quadratics are multiplied out, unless the parts would nearly cancel."""
    form = generate_standard_repn(expression, quadratic=True)
    if not form.quadratic_coefs:
        return form
    largest_constant = _FAR_FROM_ZERO * max(map(abs, form.quadratic_coefs))
    if abs(form.constant) <= largest_constant:
        return form
    as_written = generate_standard_repn(expression, quadratic=False)
    return as_written if abs(form.constant - as_written.constant) > largest_constant else form


def _form(expression: Any, owner: Any) -> Any:
    try:
        return _standard_form(expression)
    except (ValueError, TypeError, ArithmeticError) as error:
        for variable in identify_variables(expression):
            if variable.fixed and variable.value is None:
                raise InputError(f"'{variable}' is fixed but has no value, and '{owner}' needs it") from error
        raise InputError(f"'{owner}' cannot be evaluated: {' '.join(str(error).split())}") from error


class _Rows:
    """Collects expressions as sparse rows, giving each variable a column when it is first met."""

    def __init__(self, variables: list[Any], columns: dict[int, int]) -> None:
        self.variables, self.columns = variables, columns
        self.starts, self.constants = [0], list[float]()
        self.indices: list[int] = []
        self.data: list[float] = []
        self.products: list[tuple[int, int, int, float]] = []
        self.terms: dict[int, list[Tree]] = {}  # by row, those that are neither linear nor products

    def column(self, variable: Any) -> int:
        if (column := self.columns.get(id(variable))) is None:
            column = self.columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return column

    def add(self, form: Any, owner: Any) -> None:
        if form.nonlinear_expr is not None:
            try:
                tree = tree_of(form.nonlinear_expr, self.column)
            except Unsupported as name:
                raise InputError(f"'{owner}' uses {name}, which none of the solvers takes") from None
            self.terms[len(self.constants)] = (
                list(tree[1:]) if isinstance(tree, tuple) and tree[0] == "+" else [tree]
            )
        for (first, second), value in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            self.products.append((len(self.constants), self.column(first), self.column(second), value))
        known = list(map(self.columns.get, map(id, form.linear_vars)))
        self.indices += map(self.column, form.linear_vars) if None in known else known  # type: ignore[arg-type]
        self.data += form.linear_coefs
        self.starts.append(len(self.data))
        self.constants.append(float(form.constant))
        if not math.isfinite(sum(form.linear_coefs) + sum(form.quadratic_coefs) + form.constant):
            raise InputError(f"'{owner}' has a coefficient that is not a finite number")

    def nonlinear_parts(self, defined: Mapping[int, int]) -> tuple[Products, tuple[Curve, ...]]:
        """Products alone suit linear solvers too. `defined` has the columns of nonlinear objectives, by row."""
        if not (self.terms or defined):
            row, first, second, values = np.array(self.products, float).reshape(-1, 4).T
            return Products(row.astype(np.intp), first.astype(np.intp), second.astype(np.intp), values), ()
        for place, one, other, value in self.products:
            self.terms.setdefault(place, []).append(("*", ("*", float(value), ("x", one)), ("x", other)))
        curves = (
            Curve(place, tuple(terms), defined.get(place)) for place, terms in sorted(self.terms.items())
        )
        return Products(), tuple(curves)

    def matrix(self) -> Matrix:
        arrays = np.array(self.data, float), np.array(self.indices, np.int32), np.array(self.starts, np.int32)
        matrix = sp.csr_array(arrays, shape=(len(self.constants), len(self.variables)))
        matrix.eliminate_zeros()
        return matrix


def _side(value: Any, missing: float) -> float:
    return missing if value is None else float(value)


@dataclass(frozen=True)
class Compiled:
    """Column j is `variables[j]`. Row i is `constraints[i]`, less the constant `offsets[i]`."""

    program: Program
    variables: list[Any]
    constraints: list[Any]
    offsets: Vector
    criteria: dict[str, Criterion]
    columns: dict[int, int]  # by id(variable)
    shared_rows: tuple[int, ...] = ()  # those that define a variable for a shared subexpression
    has_rounded_sides: bool = False
    # The model of the added variables and rows. They refer to it only weakly, and lose their names without it.
    holder: Any = None

    @property
    def may_differ_from_first_releases(self) -> bool:
        """Whether a checkpoint from before the compiler was corrected may have another fingerprint for this model."""
        return not self.program.is_linear or self.has_rounded_sides

    def column(self, variable: Any) -> int:
        return self.columns[id(variable)]

    def row(self, constraint: Any) -> int:
        return self._rows[id(constraint)]

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {id(constraint): row for row, constraint in enumerate(self.constraints)}

    def load(self, x: Vector) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)

    def current(self) -> Vector:
        return np.array([variable.value for variable in self.variables], dtype=float)


def _unit(form: Any) -> float:
    """A power of two near the factors of the nonlinear terms, such as the 1e-6 of a variance."""
    factors, rest = list(form.quadratic_coefs), form.nonlinear_expr
    for term in () if rest is None else rest.args if isinstance(rest, SumExpression) else [rest]:
        is_scaled = isinstance(term, ProductExpression) and pyo.is_fixed(term.arg(0))
        factors.append(pyo.value(term.arg(0)) if is_scaled else 1.0)
    size = float(np.median([abs(factor) for factor in factors if factor] or [1.0]))
    return 2.0 ** round(math.log2(size)) if math.isfinite(size) and not 0.1 < size < 1e3 else 1.0


def _stand_in(objective: Objective, in_units: Any, is_exact: bool, holder: Any) -> tuple[Any, Any]:
    """A variable for a nonlinear objective, and its row. Only an inequality keeps a convex model convex."""
    value = holder.value[objective.name]
    bounded = in_units - value <= 0 if objective.sense == "min" else in_units - value >= 0
    holder.defines[objective.name] = in_units - value == 0 if is_exact else bounded
    return value, holder.defines[objective.name]


def compile_instance(instance: Any, objectives: Sequence[Objective], exact: Collection[str] = ()) -> Compiled:
    """Reads the instance and leaves it unchanged. Its own Objective components play no part.

    `exact` names the objectives that a goal pulls against.
    """
    for kind in {kind.__name__ for kind in instance.collect_ctypes(active=True)} - _UNDERSTOOD:
        advice = (
            "discretise it" if kind in ("DerivativeVar", "Integral") else "transform them into constraints"
        )
        raise InputError(f"the model has {kind} components; {advice} first")
    variables: list[Any] = []
    columns: dict[int, int] = {}
    rows, aims = _Rows(variables, columns), _Rows(variables, columns)
    holder, sides, spans, defined = pyo.ConcreteModel(), [], [], {}
    holder.value, holder.defines = pyo.Var(pyo.Any, dense=False), pyo.Constraint(pyo.Any)
    holder.term, holder.term_is = pyo.VarList(), pyo.ConstraintList()
    constraints: list[Any] = []
    shared_rows: list[int] = []

    def define(expression: Any) -> Any:
        """Return a new variable, with a row that makes it equal to the expression."""
        variable = holder.term.add()
        constraint = holder.term_is.add(expression - variable == 0)
        shared_rows.append(len(constraints))
        rows.add(_form(constraint.body, constraint), constraint)
        sides.append((0.0, 0.0))
        constraints.append(constraint)
        return variable

    shared_terms = SharedTerms(define)

    def add_row(constraint: Any) -> None:
        try:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        except (ValueError, TypeError) as error:
            raise InputError(f"'{constraint}' cannot be evaluated: {' '.join(str(error).split())}") from error
        rows.add(_form(shared_terms.shortened(body), constraint), constraint)
        sides.append((_side(lower, -math.inf), _side(upper, math.inf)))
        constraints.append(constraint)

    with PauseGC():
        for variable in instance.component_data_objects(pyo.Var, active=True):
            if not variable.fixed:
                rows.column(variable)
        for constraint in instance.component_data_objects(pyo.Constraint, active=True):
            add_row(constraint)
        for objective in objectives:
            first = len(aims.constants)
            expression = shared_terms.shortened(objective.expression(instance))
            if not (form := _form(expression, objective.name)).is_linear():
                unit = _unit(form)
                value, row = _stand_in(objective, expression / unit, objective.name in exact, holder)
                add_row(row)
                defined[len(constraints) - 1], form = rows.column(value), _form(unit * value, objective.name)
            aims.add(form, objective.name)
            for part in objective.parts(instance) if objective.parts else ():
                if not (form := _form(part, objective.name)).is_linear():
                    raise InputError(f"the parts of '{objective.name}' are not linear")
                aims.add(form, objective.name)
            spans.append((first, len(aims.constants)))

    offsets = np.array(rows.constants)
    stated_sides = np.array(sides, float).reshape(-1, 2).T
    row_lower, row_upper = stated_sides - offsets
    limits = [(_side(low, -math.inf), _side(high, math.inf)) for low, high in (v.bounds for v in variables)]
    lower, upper = np.array(limits, float).reshape(-1, 2).T.copy()
    if np.isnan(np.concatenate([lower, upper, row_lower, row_upper])).any():
        raise InputError("the model has a bound that is not a number")
    for variable in variables:
        if not (variable.is_integer() or variable.is_continuous()):
            raise InputError(f"'{variable}' is neither continuous nor integer")
    products, curves = rows.nonlinear_parts(defined)
    integer = np.array([variable.is_integer() for variable in variables], dtype=bool)
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9) + 0.0, np.floor(upper[integer] + 1e-9)
    coefficients = rows.matrix()
    # A row of whole numbers is held to its last digit, so its sides must not carry the round-off of a large constant.
    is_whole_row = (coefficients != 0) @ (~integer).astype(float) == 0
    without_constants = [differences(side, offsets) for side in stated_sides]
    exact_sides = np.where(is_whole_row, without_constants, [row_lower, row_upper])
    has_rounded_sides = not np.array_equal(exact_sides, [row_lower, row_upper])
    program = Program(coefficients, Bounds(lower, upper, *exact_sides), integer, products, curves=curves)
    program = with_positive_bases_as_logarithms(program)

    matrix, constants = widened(aims.matrix(), program.width), np.array(aims.constants)
    criteria = {}
    for objective, (first, last) in zip(objectives, spans, strict=True):
        sign = 1.0 if objective.sense == "min" else -1.0
        criteria[objective.name] = Criterion(
            objective.name,
            sign,
            sign * matrix[[first]].toarray()[0],
            sign * constants[first],
            sign * matrix[first + 1 : last],
            sign * constants[first + 1 : last],
            objective.two_sided,
        )
    return Compiled(
        program,
        variables,
        constraints,
        offsets,
        criteria,
        columns,
        tuple(shared_rows),
        has_rounded_sides,
        holder,
    )
