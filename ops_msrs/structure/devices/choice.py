"""The ``devices=`` argument of ``from_opensees``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs.structure.devices.laws import Law, as_laws
from ops_msrs.structure.model import COMPONENTS

Laws: TypeAlias = Law | Sequence[Law]
DevicesArgument: TypeAlias = bool | Mapping[int, bool | Laws | Mapping[str, bool | Laws]] | None
Choice: TypeAlias = bool | tuple[Law, ...]
"""True to test a spring and use what is found, False to keep it at its tangent, or the laws that replace it."""

_SPRING_COMPONENTS = COMPONENTS[:6]


@dataclass(frozen=True, eq=False)
class DeviceChoice:
    """What the user said of devices."""

    search: bool = True
    """Whether to test the elements that are not named."""
    elements: Mapping[int, Choice] = field(default_factory=dict)
    """By tag, for a whole element."""
    components: Mapping[int, Mapping[tuple[str, ...], Choice]] = field(default_factory=dict)
    """By tag, then by one component of its deformation, or by two that yield together on a circle."""

    @classmethod
    def checked(cls, given: DevicesArgument) -> DeviceChoice:
        if given is None or isinstance(given, bool | np.bool_):
            return cls(search=given is None or bool(given))
        if not isinstance(given, Mapping):
            raise InputError(
                f"devices must be None, False, or a dict by element tag such as {{7: True}}; not {given!r}."
            )
        elements, components = {}, {}
        for key, value in given.items():
            tag = check.whole("A tag in devices", key, 0)
            if isinstance(value, Mapping):
                components[tag] = {components_named(tag, names): _choice(tag, each) for names, each in value.items()}
            else:
                elements[tag] = _choice(tag, value)
        return cls(True, elements, components)


def _choice(tag: int, given: object) -> Choice:
    return bool(given) if isinstance(given, bool | np.bool_) else as_laws(f"The device of element {tag}", given)


def components_named(tag: int | str, given: object) -> tuple[str, ...]:
    """From "ux", or from "uy uz" for a pair."""
    names = tuple(str(given).split())
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError(f'A device of element {tag} acts on one component or two, such as "uy uz"; not on {given!r}.')
    for name in names:
        check.one_of(f"A component of element {tag} in devices", name, _SPRING_COMPONENTS)
    return names
