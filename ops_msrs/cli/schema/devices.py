"""The key ``devices`` of [model], which has the forms of ``from_opensees(devices=...)``."""

from __future__ import annotations

from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from ops_msrs.cli.schema.table import Table


class Linear(Table):
    type: Literal["linear"]
    stiffness: float | None = None
    damping: float | None = None


class Bilinear(Table):
    type: Literal["bilinear"]
    stiffness: float
    yield_force: float
    post_yield_stiffness: float | None = None


class Friction(Table):
    type: Literal["friction"]
    coefficient: float
    radius: float | None = None
    weight: float | None = None
    stiffness: float | None = None
    slow_coefficient: float | None = None
    rate: float | None = None


class Viscous(Table):
    type: Literal["viscous"]
    coefficient: float
    exponent: float | None = None
    brace_stiffness: float | None = None


class Gap(Table):
    type: Literal["gap"]
    opening: float
    stiffness: float
    yield_force: float | None = None
    post_yield_stiffness: float | None = None
    side: str | None = None
    ultimate_force: float | None = None
    unloading_stiffness: float | None = None
    recovers: bool | None = None


def _form(given: object) -> str:
    """Which form a value was meant to have, so that an error speaks of that form and not of the first in a union."""
    if isinstance(given, dict):
        return "a table"
    return "a list" if isinstance(given, list) else "a switch"


def _element_form(given: object) -> str:
    """A table without a type is a law that lacks it if it holds numbers. Otherwise its keys are components."""
    if isinstance(given, dict) and given and "type" not in given:
        holds_choices = all(isinstance(each, bool | dict | list) for each in given.values())
        return "by component" if holds_choices else "as a whole"
    return "as a whole"


Switch: TypeAlias = Annotated[bool, Tag("a switch")]
Law: TypeAlias = Annotated[Linear | Bilinear | Friction | Viscous | Gap, Field(discriminator="type")]
Choice: TypeAlias = Annotated[
    Switch | Annotated[Law, Tag("a table")] | Annotated[list[Law], Tag("a list"), Field(min_length=1)],
    Discriminator(_form),
]
Element: TypeAlias = Annotated[
    Annotated[Choice, Tag("as a whole")] | Annotated[dict[str, Choice], Tag("by component")],
    Discriminator(_element_form),
]
Devices: TypeAlias = Annotated[
    Switch | Annotated[dict[str, Element], Tag("by element")],
    Discriminator(lambda given: "a switch" if isinstance(given, bool) else "by element"),
]
