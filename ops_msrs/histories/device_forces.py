"""The forces of all mechanisms at the end of a time step, for many samples at once.

Without their forces the mechanisms would deform by ``unresisted``; with them, by ``unresisted`` - W f. Each mechanism
is solved exactly against a flexibility w of its own, and the rest of W is iterated. Over a short step W is small
beside the mechanisms' own flexibility, and a few passes are enough. Where nodes have no mass it is not, and Newton's
method takes over.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.mechanisms import Contacts, Dampers, Group, Mechanisms, Sliders
from ops_msrs.structure.devices.states import BACKWARD, states_of

_PASSES = 5  # before Newton's method, which costs about as much as that many
_SLOW = 0.5  # of the error that a pass may leave; beyond it, passes are not worth making
_TOLERATED_SPEED = 1e-4  # m/s; times the step, it is the mismatch of deformation at which a step has converged
_USUAL_SPEED = 0.1  # m/s, of a damper
_NEWTON_STEPS = 60
_HALVINGS = 8  # of a Newton step that jumps over a kink and makes things worse
_COUPLED = 0.02  # correlation in W; below it, the iteration itself carries the coupling
_REGULAR = 1 - 1e-9  # keeps the matrix regular for dampers in parallel, which are rigid at rest
_GIVEN_UP = 1000  # times the tolerance; a smaller mismatch is still far below any device's own play


class DeviceForces:
    """Rows are the mechanisms' channels, group after group."""

    def __init__(self, mechanisms: Mechanisms, flexibility: Array, samples: int, step: float, metres: float) -> None:
        """``flexibility`` is W between the devices' channels, and ``metres`` is the model's unit of length."""
        groups = (*mechanisms.sliders, *mechanisms.dampers, *mechanisms.contacts)
        self._channel = np.concatenate([group.channels.ravel() for group in groups])
        ends = np.cumsum([group.channels.size for group in groups])
        self._rows = [slice(end - group.channels.size, end) for group, end in zip(groups, ends, strict=True)]
        self._shapes = [(*group.channels.shape, -1) for group in groups]
        self._to_channels = np.eye(len(flexibility))[:, self._channel]

        between = flexibility[np.ix_(self._channel, self._channel)]
        size = np.sqrt(np.maximum(np.diag(between), 1e-300))
        correlation = np.abs(between) / size / size[:, None]
        # With w at least the sum of a row of |W|, the passes cannot diverge. A circle needs one w in both directions.
        bound = correlation.sum(axis=1) * size**2
        own = [
            bound[rows].reshape(group.channels.shape).max(axis=0)
            for rows, group in zip(self._rows, groups, strict=True)
        ]
        self._own = np.concatenate([np.tile(w, len(group.channels)) for w, group in zip(own, groups, strict=True)])
        self._rest = between - np.diag(self._own)
        self._states = states_of(mechanisms, own, samples, step)
        self._tolerance = _TOLERATED_SPEED / metres * step
        stiff = np.concatenate(
            [
                np.tile(1 / (w + _least_flexibility(group, step, metres)), len(group.channels))
                for w, group in zip(own, groups, strict=True)
            ]
        )
        shrinks_by = (np.abs(self._rest) @ stiff).max()
        self._passes = _PASSES if shrinks_by < _SLOW else 1

        self._partner = np.arange(self._channel.size)  # the other direction of a circle, or the row itself
        for rows, group in zip(self._rows, groups, strict=True):
            self._partner[rows] = self._partner[rows].reshape(group.channels.shape)[::-1].ravel()
        coupled = correlation > _COUPLED
        coupled[np.arange(self._partner.size), self._partner] = True
        self._clusters = _clusters(coupled)

        self._force = np.zeros((self._channel.size, samples))
        self.failed = np.zeros(samples, dtype=bool)
        """Whether each sample has had a step that did not converge."""

    def advance(self, unresisted: Array, compression: Array, speed: Array) -> Array:
        """Solve and commit a step. ``unresisted`` and the result are by channel, the other two by device."""
        for state in self._states:
            state.begin(compression, speed)
        unresisted = unresisted[self._channel]
        free = unresisted - self._rest @ self._force
        for _ in range(self._passes):
            force = self._forces(free, slice(None))
            following = unresisted - self._rest @ force
            unsettled = np.abs(following - free).max(axis=0) > self._tolerance
            if not unsettled.any():
                break
            # A sample that has settled stays as it is, so that its result does not depend on the others.
            free = np.where(unsettled, following, free)
        else:
            samples = np.flatnonzero(unsettled)
            free[:, samples], force[:, samples] = self._newton(unresisted[:, samples], force[:, samples], samples)

        deformation = free - self._own[:, None] * force
        for state, rows, shape in zip(self._states, self._rows, self._shapes, strict=True):
            state.commit(deformation[rows].reshape(shape), force[rows].reshape(shape))
        self._force = force
        return np.asarray(self._to_channels @ force)

    def _forces(self, free: Array, samples: slice | Array) -> Array:
        parts = [
            state.force(free[rows].reshape(shape), samples).reshape(-1, free.shape[1])
            for state, rows, shape in zip(self._states, self._rows, self._shapes, strict=True)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _newton(self, unresisted: Array, guess: Array, samples: Array) -> tuple[Array, Array]:
        """Solve guess = forces(unresisted - rest @ guess). Returns what the forces were given, and the forces."""

        def attempt(trial: Array, among: Array) -> tuple[Array, Array, Array]:
            given = unresisted[:, among] - self._rest @ trial
            answer = self._forces(given, samples[among])
            return given, answer, np.linalg.norm(self._rest @ (answer - trial), axis=0)

        free, force, mismatch = attempt(guess, np.arange(samples.size))
        for _ in range(_NEWTON_STEPS):
            active = np.flatnonzero(mismatch > self._tolerance)
            if not active.size:
                break
            change = self._newton_step(free[:, active], force[:, active], guess[:, active], samples[active])
            start, before = guess[:, active], mismatch[active]
            for halving in range(_HALVINGS):
                guess[:, active] = start + change / 2**halving
                free[:, active], force[:, active], mismatch[active] = attempt(guess[:, active], active)
                worse = mismatch[active] >= before
                if not worse.any():
                    break
                active, start, change, before = active[worse], start[:, worse], change[:, worse], before[worse]
        self.failed[samples[mismatch > _GIVEN_UP * self._tolerance]] = True
        return free, force

    def _newton_step(self, free: Array, force: Array, guess: Array, samples: Array) -> Array:
        """From (I + slope × rest) change = force - guess, within each cluster."""
        along, across = np.zeros((2, *free.shape))
        for state, rows, shape in zip(self._states, self._rows, self._shapes, strict=True):
            slope = _REGULAR * state.slope(free[rows].reshape(shape), force[rows].reshape(shape), samples)
            along[rows] = np.einsum("iims->ims", slope).reshape(-1, samples.size)
            if len(slope) > 1:
                across[rows] = np.tile(slope[0, 1], (2, 1))
        change = force - guess
        for block in self._clusters:
            own_rest = self._rest[block[:, :, None], block[:, None, :]]
            partner_rest = self._rest[self._partner[block][:, :, None], block[:, None, :]]
            # (sample, cluster, row, column)
            matrix = (
                along.T[:, block, None] * own_rest + across.T[:, block, None] * partner_rest + np.eye(block.shape[1])
            )
            change.T[:, block] = np.linalg.solve(matrix, change.T[:, block, None]).squeeze(axis=-1)
        return np.asarray(change)


def _least_flexibility(group: Group, step: float, metres: float) -> Array:
    """Of each mechanism within a step."""
    if isinstance(group, Dampers):
        dashpot = group.coefficient * (_USUAL_SPEED / metres) ** (group.exponent - 1)
        return np.asarray(group.brace_flexibility + step / BACKWARD / dashpot)
    assert isinstance(group, Sliders | Contacts)
    return 1 / group.stiffness


def _clusters(coupled: Array) -> list[Array]:
    """The groups of rows that are coupled, stacked by their size: (cluster, row) for each size."""
    _, labels = connected_components(coupled, directed=False)
    sizes = np.bincount(labels)
    return [
        np.array([np.flatnonzero(labels == label) for label in np.flatnonzero(sizes == size)])
        for size in np.unique(sizes)
    ]
