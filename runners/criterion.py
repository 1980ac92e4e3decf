"""An objective over a program's columns, turned so that less is better."""

from __future__ import annotations

from dataclasses import dataclass

from .solvers.program import Matrix, Vector


@dataclass(frozen=True)
class Criterion:
    """The objective's own value is sign * (cost @ x + constant); so is each part's."""

    name: str
    sign: float
    cost: Vector
    constant: float
    parts: Matrix
    part_constants: Vector
    two_sided: bool = False

    def value(self, x: Vector) -> float:
        """In the objective's own terms. For a fairness objective, its worst part."""
        x = x[: len(self.cost)]
        if len(self.part_constants):
            return self.sign * float((self.parts @ x + self.part_constants).max()) + 0.0
        return self.own(float(self.cost @ x))

    def own(self, cost: float) -> float:
        return self.sign * (cost + self.constant) + 0.0

    def as_cost(self, value: float) -> float:
        return self.sign * value - self.constant
