"""The ``responses=`` argument: names narrow the default responses, and definitions add to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs.structure.constraints import Reduction
from ops_msrs.structure.model import COMPONENTS, REACTIONS, Model
from ops_msrs.structure.responses import Key, Readings, Responses, Rows, gather, positions


@dataclass(frozen=True)
class Relative:
    """The displacement of ``node`` minus that of ``reference``: a seat width, a gap or a drift.

    ``direction`` is a component such as ``"ux"`` or ``"rz"``, or a vector in global axes. The row is
    ``("relative", name, component)``, with the component ``"u"`` for a vector.
    """

    name: str
    node: int
    reference: int
    direction: str | Sequence[float] = "ux"

    def terms(self) -> tuple[str, dict[Key, float]]:
        if isinstance(self.direction, str):
            component = f"u{self.direction}" if self.direction in ("x", "y", "z") else self.direction
            check.one_of(f"The direction of {self.name!r}", component, COMPONENTS[:6])
            weights = {component: 1.0}
        else:
            vector = check.finite_array(f"The direction of {self.name!r}", self.direction)
            if vector.shape not in ((2,), (3,)) or not vector.any():
                raise InputError(f"The direction of {self.name!r} must be a non-zero vector of 2 or 3 numbers.")
            unit = vector / np.linalg.norm(vector)
            component, weights = "u", {COMPONENTS[i]: float(unit[i]) for i in np.flatnonzero(unit)}
        if self.node == self.reference:
            raise InputError(f"{self.name!r} compares node {self.node} with itself.")
        ends = ((self.node, 1), (self.reference, -1))
        return component, {("node", tag, name): sign * w for tag, sign in ends for name, w in weights.items()}


@dataclass(frozen=True)
class Combination:
    """A sum of responses times ``factors``, formed before the peak is taken: ``("combination", name, "value")``."""

    name: str
    factors: Mapping[Key, float]

    def terms(self) -> tuple[str, dict[Key, float]]:
        if not self.factors:
            raise InputError(f"The combination {self.name!r} has no terms.")
        return "value", {key: check.finite(f"A factor of {self.name!r}", w) for key, w in self.factors.items()}


@dataclass(frozen=True)
class Sections:
    """Section forces at every integration point of these beams, or of all that have sections."""

    elements: Sequence[int] | None = None


@dataclass(frozen=True)
class Shells:
    """Stress resultants of these shells, or of all, averaged over each element's Gauss points."""

    elements: Sequence[int] | None = None


Request: TypeAlias = str | tuple[object, ...] | Relative | Combination | Sections | Shells


def as_requests(given: Request | Iterable[Request] | None) -> list[Request]:
    if given is None:
        return []
    one_key = isinstance(given, tuple) and len(given) > 1 and isinstance(given[1], int | np.integer)
    many = isinstance(given, Iterable) and not isinstance(given, str) and not one_key
    requests = []
    for item in given if many else [given]:  # type: ignore[union-attr]
        if not isinstance(item, str | tuple | list | Relative | Combination | Sections | Shells):
            raise InputError(
                f"responses holds {item!r}. It takes kinds such as 'element', keys such as ('node', 5, 'ux'), "
                "and the classes of ops_msrs.responses."
            )
        requests.append(tuple(item) if isinstance(item, list) else item)
    return requests


def nodal_rows(model: Model, reduction: Reduction, readings: Readings, displacement: Array) -> list[Rows]:
    """Displacements and reactions. A reaction includes what constraints pass on to the fixed node."""
    tags = model.nodes[model.dof_node]
    identity = sparse.csr_array(sparse.eye_array(model.size, readings.tangent.shape[0]))
    fixed = np.flatnonzero(model.fixed)
    collect = sparse.csr_array(reduction.transformation[:, fixed].T)
    forces, names = collect @ readings.nodal_forces, np.array(REACTIONS)[model.dof_component[fixed]]
    return [
        Rows("node", tags, np.array(COMPONENTS)[model.dof_component], identity, displacement),
        Rows("reaction", tags[fixed], names, forces, collect @ model.static_reaction),
    ]


def reaction_doubts(model: Model, reduction: Reduction) -> list[str]:
    """Mass that swings on a rigid link loads the support through no element."""
    moves = abs(reduction.transformation[:, reduction.free]).sum(axis=1) > 0
    swinging = moves & (model.mass.diagonal() > 0)
    loaded = model.fixed & (model.dof_component < 3) & (abs(reduction.transformation).T @ swinging > 0)
    if not loaded.any():
        return []
    return [
        warn(
            f"The reaction at {model.describe(int(loaded.argmax()))} leaves out the inertia of the moving mass that "
            "a rigid link ties to it. Put a stiff element or spring between them to include it."
        )
    ]


def select(groups: Sequence[Rows], readings: Readings, requests: Sequence[Request]) -> Responses:
    """Keep the rows that are named, or all if none is, and add those that are defined."""
    index, gauge, static = gather(groups)
    names = [item for item in requests if isinstance(item, str | tuple)]
    definitions = [item for item in requests if isinstance(item, Relative | Combination)]
    kept = np.full(len(index), not names)
    asked = [kind for kind, cls in (("section", Sections), ("shell", Shells)) for r in requests if isinstance(r, cls)]
    for name in [*names, *asked]:
        kept[positions(index, name)] = True
    if definitions:
        whole = Responses(index, gauge, static, gauge, ())
        added = [_defined(definition, whole) for definition in definitions]
        kinds, tags, components = (index.get_level_values(level).to_numpy(dtype=object) for level in range(3))
        picks = {kind: np.flatnonzero(kept & (kinds == kind)) for kind in index.levels[0]}
        old = [Rows(kind, tags[at], components[at], gauge[at], static[at]) for kind, at in picks.items()]
        index, gauge, static = gather([*old, *added])
    elif not kept.all():
        index, gauge, static = index[kept], gauge[np.flatnonzero(kept)], static[kept]
    return Responses(index, sparse.csr_array(gauge @ readings.tangent), static, gauge, readings.sources)


def _defined(definition: Relative | Combination, known: Responses) -> Rows:
    component, terms = definition.terms()
    rows, weights = [known.position(key) for key in terms], np.array([list(terms.values())])
    return Rows(
        "relative" if isinstance(definition, Relative) else "combination",
        np.array([str(definition.name)], dtype=object),
        np.array([component]),
        sparse.csr_array(weights) @ known.gauge[rows],
        weights @ known.static[rows],
    )


def needs_elements(requests: Sequence[Request]) -> bool:
    """Whether the requests can involve the forces or deformations of elements."""
    names = [(item,) if isinstance(item, str) else item for item in requests if isinstance(item, str | tuple)]
    if not names or any(isinstance(item, Sections) for item in requests):
        return True
    names += [key for item in requests if isinstance(item, Combination) for key in item.factors]
    return any(name[:1] not in (("node",), ("reaction",)) for name in names)
