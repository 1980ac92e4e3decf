"""The models that have an algorithm or a comparison of their own. Each is the folder of its name."""

from __future__ import annotations

from importlib import import_module

from ...models.catalogue import is_in_catalogue
from ..problem.input import Input
from ..tasks.method import Method

_WITH_METHODS = ("coastal", "flood", "landuse", "traffic", "traffic-equilibrium", "transport", "water")


def method_of(given: Input) -> Method:
    name = given.formulation.name
    if name not in _WITH_METHODS or not is_in_catalogue(given.formulation):
        return Method()
    method: Method = import_module(f".{name.replace('-', '_')}", __package__).METHOD
    return (method.variant(given) if method.variant else None) or method
