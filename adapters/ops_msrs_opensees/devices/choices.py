"""What the user's ``devices=`` means for the channels of each spring."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ops_msrs._errors import InputError, listed
from ops_msrs.structure.devices.choice import DeviceChoice
from ops_msrs.structure.devices.laws import Law
from ops_msrs.structure.model import Model
from ops_msrs_opensees.devices.springs import Spring


@dataclass(frozen=True, eq=False)
class Wishes:
    """For one spring."""

    open_channels: tuple[int, ...]
    """Those that are left to the tests."""
    named: frozenset[int] = frozenset()
    """Those among them that are devices if they are non-linear at all."""
    laws: dict[tuple[int, ...], tuple[Law, ...]] = field(default_factory=dict)
    """By their channels."""
    unplaced: tuple[Law, ...] = ()
    """Laws for the whole element, whose channels the tests must find."""


def check_tags(choice: DeviceChoice, springs: Sequence[Spring], model: Model) -> None:
    named = {*choice.elements, *choice.components}
    if unknown := named.difference(model.elements[:, 0].tolist()):
        raise InputError(f"devices names element {listed(sorted(unknown))}, which is not in the model.")
    if others := named - {spring.tag for spring in springs}:
        raise InputError(
            f"devices names element {listed(sorted(others))}, which is no spring, link, bearing or truss. "
            "To let a member yield, give it a hinge of a zeroLength element, and name that."
        )


def wishes_for(spring: Spring, choice: DeviceChoice) -> Wishes:
    every = tuple(range(len(spring.components)))
    whole = choice.elements.get(spring.tag)
    if whole is False:
        return Wishes(())
    if whole is True:
        return Wishes(every, frozenset(every) - ({spring.axial} if spring.is_bearing else set()))
    if whole is not None and spring.is_bearing:
        shear = tuple(channel for channel in spring.translations if channel != spring.axial)
        return Wishes(tuple(channel for channel in every if channel not in shear), laws={shear: whole})
    if whole is not None:
        return Wishes(every, unplaced=whole) if len(every) > 1 else Wishes((), laws={every: whole})

    given = {_channels(spring, names): each for names, each in choice.components.get(spring.tag, {}).items()}
    mentioned = [channel for channels in given for channel in channels]
    if len(set(mentioned)) < len(mentioned) or len(given) < len(choice.components.get(spring.tag, {})):
        raise InputError(f"devices names a component of element {spring.tag} twice.")
    named = frozenset(channel for channels, each in given.items() if each is True for channel in channels)
    return Wishes(
        tuple(channel for channel in every if channel in named or (choice.search and channel not in mentioned)),
        named,
        {channels: each for channels, each in given.items() if not isinstance(each, bool)},
    )


def _channels(spring: Spring, names: Sequence[str]) -> tuple[int, ...]:
    for name in names:
        if name not in spring.components:
            raise InputError(
                f"devices names {name!r} of element {spring.tag}, whose components are {listed(spring.components)}."
            )
    if len({name[0] for name in names}) > 1:
        raise InputError(f"A translation and a rotation of element {spring.tag} cannot yield together.")
    return tuple(sorted(spring.components.index(name) for name in names))


def place(spring: Spring, devices: Collection[tuple[int, ...]], active: Collection[int]) -> tuple[int, ...]:
    """The channels for laws that were given for a whole element: its one device, or its one spring.

    ``active`` are the channels that are known to give a force, though they may have no tangent.
    """
    if len(devices) == 1:
        return next(iter(devices))
    is_stiff = np.abs(np.diag(spring.tangent)) * spring.metre > spring.noise
    directions = sorted({*active, *np.flatnonzero(is_stiff).tolist()})
    if len(directions) == 1:
        return (directions[0],)
    names = [spring.components[channel] for channel in directions] or list(spring.components)
    raise InputError(
        f"Element {spring.tag} acts along {listed(names)}, so say which of them the law is for, as in "
        f"devices={{{spring.tag}: {{{names[0]!r}: law}}}}."
    )
