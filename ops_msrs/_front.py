"""The calls that reach OpenSees. The adapter is imported only when one of them is made."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ops_msrs.structure.assembly import Options, assemble
from ops_msrs.structure.damping import Damping
from ops_msrs.structure.selection import Request
from ops_msrs.structure.structure import Structure
from ops_msrs.structure.supports import SupportsArgument


def load_opensees() -> Any:
    """``openseespy.opensees``, also on a Linux where a plain import of version 3.7.1.2 fails."""
    from ops_msrs_opensees import library

    return library.load_opensees()


def from_opensees(
    *,
    length_unit: str,
    modes: int | None = None,
    damping: Damping = 0.05,
    up: str | None = None,
    supports: SupportsArgument | None = None,
    responses: Request | Iterable[Request] | None = None,
    builder: Callable[[], object] | None = None,
    script: str | os.PathLike[str] | None = None,
) -> Structure:
    """A ``Structure`` from the live OpenSeesPy model, linearised at its current state.

    ``length_unit`` is ``"m"``, ``"cm"``, ``"mm"``, ``"in"`` or ``"ft"``; time must be in seconds. ``up`` is ``"y"`` or
    ``"z"``, and is required in 3D. ``modes=None`` chooses enough. ``damping`` is a ratio, a ratio for each mode, or
    ``Rayleigh``. ``supports`` maps names to the fixed nodes that move together. ``responses`` narrows the default
    responses or adds to them. With a ``builder`` function or a ``script``, the model is built and read in a new
    process, and the live one is neither used nor touched.
    """
    from ops_msrs_opensees import isolation, reader, source

    source.stop_if_building()
    options = Options.checked(length_unit, modes, damping, up, supports, responses)
    origin = source.source_of(builder, script)
    if origin is None and not isolation.can_fork():
        return assemble(reader.read(options.requests, restore=True), options)
    return assemble(isolation.isolated(partial(reader.read, options.requests), origin), options)
