"""Running one stage of tests on many springs, so that an element that crashes costs only its own result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from ops_msrs._errors import OpenSeesError
from ops_msrs.structure.constrained import Snapshot
from ops_msrs_opensees.devices.rig import Rig, Test
from ops_msrs_opensees.devices.springs import Spring
from ops_msrs_opensees.process import isolation
from ops_msrs_opensees.process.library import load_opensees

T = TypeVar("T")


def tested(snapshot: Snapshot, springs: Sequence[Spring], test: Callable[[Spring], Test[T]]) -> dict[int, T]:
    """What ``test`` finds of each spring, by tag. One that crashes is left out.

    Where the system cannot fork, the tests strip this process's model to ``springs``, and a crash ends the process.
    """
    if not springs:
        return {}

    def conduct() -> dict[int, T]:
        rig = Rig(load_opensees(), snapshot, springs, may_end_process=isolation.can_fork())
        return {spring.tag: found for spring, found in rig.conduct({each: test(each) for each in springs}).items()}

    if not isolation.can_fork():
        return conduct()
    try:
        return isolation.isolated(conduct, None)
    except OpenSeesError:
        if len(springs) == 1:
            return {}
    kind = springs[0].kind
    first = [spring for spring in springs if spring.kind == kind]
    if len(first) == len(springs):
        first = first[: len(first) // 2]
    rest = [spring for spring in springs if spring not in first]
    return tested(snapshot, first, test) | tested(snapshot, rest, test)
