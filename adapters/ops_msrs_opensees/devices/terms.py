"""The terms whose sum is fitted to slow loops: sliders and contacts, each with a few numbers for its shape.

A term's force is proportional to its stiffnesses, which linear least squares finds. The forces here are those of
``ops_msrs.structure.devices.states``, worked out a whole stroke at a time since a fit needs hundreds of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Bilinear, Gap

Side: TypeAlias = Literal["compression", "tension", "both"]
Backfill: TypeAlias = Literal["elastic", "yielding", "recovering", "impact", "hyperbolic"]
SIGNS: dict[Side, tuple[float, ...]] = {"compression": (-1.0,), "tension": (1.0,), "both": (-1.0, 1.0)}


@dataclass(frozen=True, eq=False)
class Strokes:
    """Paths that each start from rest, end to end, and cut where they turn."""

    deformation: Array
    parts: tuple[tuple[slice, bool], ...]
    """Each stroke, and whether it starts from rest."""

    @classmethod
    def of(cls, paths: Sequence[Array]) -> Strokes:
        parts, offset = [], 0
        for path in paths:
            direction = np.sign(np.diff(path, prepend=0))
            cuts = [0, *(np.flatnonzero(np.diff(direction)) + 1).tolist(), path.size]
            parts += [(slice(offset + start, offset + stop), start == 0) for start, stop in pairwise(cuts)]
            offset += path.size
        return cls(np.concatenate(paths), tuple(parts))


@dataclass(frozen=True)
class Slider:
    """An elastic, perfectly plastic spring. Its shape is the logarithm of its yield deformation."""

    shape: tuple[float, ...]

    def forces(self, strokes: Strokes) -> list[Array]:
        """For a unit stiffness."""
        limit, deformation = float(np.exp(self.shape[0])), strokes.deformation
        slips = np.empty(deformation.size)
        slip = 0.0
        for part, from_rest in strokes.parts:
            slips[part] = slip = 0.0 if from_rest else slip
            end = deformation[part.stop - 1]
            slip = min(max(slip, end - limit), end + limit)
        return [np.clip(deformation - slips, -limit, limit)]

    def laws(self, stiffnesses: Sequence[float]) -> list[Bilinear | Gap]:
        (stiffness,) = stiffnesses
        return [Bilinear(stiffness, stiffness * float(np.exp(self.shape[0])))] if stiffness > 0 else []


@dataclass(frozen=True)
class Contact:
    """A backfill behind an opening. Its shape is the opening, and then:

    - for one that yields, the logarithm of the penetration at which it does, and its hardening ratio. It is
      "recovering" if it follows the wall back;
    - for an impact, which is a recovering contact beside an elastic one, that logarithm alone;
    - for a hyperbola, the logarithms of F_ult/k and of the unloading stiffness over k.
    """

    side: Side
    backfill: Backfill
    shape: tuple[float, ...]

    def forces(self, strokes: Strokes) -> list[Array]:
        """For a unit stiffness of each of its gaps."""
        return [_gap_force(gap, strokes) for gap in self._gaps([1.0, 1.0])]

    def laws(self, stiffnesses: Sequence[float]) -> list[Bilinear | Gap]:
        gaps = self._gaps([stiffness or 1.0 for stiffness in stiffnesses])
        return [gap for gap, stiffness in zip(gaps, stiffnesses, strict=True) if stiffness > 0]

    def _gaps(self, stiffnesses: Sequence[float]) -> list[Gap]:
        opening, stiffness, side = float(self.shape[0]), stiffnesses[0], self.side
        if self.backfill == "elastic":
            return [Gap(opening, stiffness, side=side)]
        force = stiffness * float(np.exp(self.shape[1]))
        if self.backfill == "impact":
            return [Gap(opening, stiffness, force, side=side, recovers=True), Gap(opening, stiffnesses[1], side=side)]
        if self.backfill == "hyperbolic":
            unloading = stiffness * float(np.exp(self.shape[2]))
            return [Gap(opening, stiffness, side=side, ultimate_force=force, unloading_stiffness=unloading)]
        hardening = stiffness * float(self.shape[2])
        return [Gap(opening, stiffness, force, hardening, side=side, recovers=self.backfill == "recovering")]


Term: TypeAlias = Slider | Contact


def _gap_force(gap: Gap, strokes: Strokes) -> Array:
    return np.asarray(sum(sign * _push(gap, sign * strokes.deformation, strokes) for sign in SIGNS[gap.side]))


def _backbone(gap: Gap, penetration: Array) -> Array:
    pushed = np.maximum(penetration, 0)
    hyperbola = pushed / (1 / gap.stiffness + pushed / gap.ultimate_force)
    strength = gap.yield_force * (1 - gap.post_yield_stiffness / gap.stiffness)
    return np.asarray(np.minimum(hyperbola, strength + gap.post_yield_stiffness * pushed))


def _push(gap: Gap, closing: Array, strokes: Strokes) -> Array:
    """Less that at rest."""
    penetration = closing - gap.opening
    backbone, preload = _backbone(gap, penetration), float(_backbone(gap, np.array(-gap.opening)))
    unloading = gap.unloading_stiffness or gap.stiffness
    at_rest = crushed = max(-gap.opening, 0) - preload / unloading
    all_crushed = np.empty(closing.size)
    for part, from_rest in strokes.parts:
        all_crushed[part] = crushed = at_rest if from_rest else crushed
        end = penetration[part.stop - 1]
        if gap.recovers and end < crushed:
            crushed = max(end, 0)
        else:
            crushed = max(crushed, end - backbone[part.stop - 1] / unloading)
    return np.asarray(np.clip(unloading * (penetration - all_crushed), 0, backbone) - preload)
