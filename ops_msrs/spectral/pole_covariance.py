"""The covariance of the coordinates when dashpots couple the modes.

Each pole λ is the filter P = 1/(iω - λ). As for real modes, partial fractions leave integrals of single poles only:

    P_i conj(P_j) = -(P_i + conj(P_j)) / (λ_i + conj(λ_j))

The rules scale an oscillator so that it has the spectrum's peak. A pole takes the scale of the oscillator with its own
frequency and damping. Beyond 30 % damping no spectrum is known, so there it takes the scale of 30 %, and random
vibration says how much the further damping reduces it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.spectral.cross_spectrum import CrossSpectrum
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.equivalent.linear_system import MOST_DAMPING
from ops_msrs.structure.equivalent.poles import Poles

_VELOCITY_OMEGA = 4.0
"""Ground velocity has its energy around this frequency (rad/s), and takes the scale of an oscillator there."""


def oscillators_of(poles: Poles) -> tuple[Array, Array]:
    """The frequencies and damping ratios that give the scales: one for each pole, and one for the ground's velocity."""
    return np.append(poles.omega, _VELOCITY_OMEGA), np.append(np.minimum(poles.damping, MOST_DAMPING), MOST_DAMPING)


def with_damping(poles: Poles, damping: Array) -> Poles:
    """With any damping that a rule has added to their oscillators. Only those that resonate take it."""
    added = np.where(poles.damping < MOST_DAMPING, damping[:-1] - poles.damping, 0)
    return replace(poles, values=poles.values - added * poles.omega)


@dataclass(frozen=True, eq=False)
class PoleIntegrals:
    """Of one component and one order of moment. The ground's processes are u, u' and u'' below the cut-off."""

    ground: Array
    """Re ∫ ω^order T_s conj(T_t) S_kl dω, with their transfer functions T: (s, t, k, l)."""
    with_ground: Array
    """∫ |ω|^order P conj(T_t) S_kl dω over both signs of ω: (t, pole, k, l)."""
    own: Array
    """The same without T: (pole, k, l)."""

    @classmethod
    def of(cls, spectrum: CrossSpectrum, poles: Poles, cutoff: float, order: int) -> PoleIntegrals:
        omega = spectrum.grid.omega
        # A dashpot's force follows a velocity, whose higher moments need not converge by themselves.
        weight = omega**order * (omega < cutoff) if order else np.ones(omega.size)
        to_ground = np.array([-1 / omega**2, 1 / (1j * omega), omega < cutoff])
        ground = np.array([spectrum.integrate(weight * each * to_ground.conj()) for each in to_ground])

        # Negative frequencies give the conjugate of what the conjugate pole gives at positive ones.
        filters = 1 / (1j * omega - poles.values[:, None])
        conjugates = 1 / (1j * omega - poles.values.conj()[:, None])
        real_part, imaginary_part = weight * (filters + conjugates), weight * -1j * (filters - conjugates)

        def both_signs(factor: Array | float) -> Array:
            return spectrum.integrate(real_part * factor) + 1j * spectrum.integrate(imaginary_part * factor)

        return cls(ground, np.array([both_signs(each.conj()) for each in to_ground]), both_signs(1.0))

    def of_supports(self, chosen: slice) -> PoleIntegrals:
        return PoleIntegrals(*(values[..., chosen, chosen].copy() for values in vars(self).values()))


def covariance_matrix(poles: Poles, projection: Array, integrals: PoleIntegrals, scales: Processes) -> Array:
    """Of (u, u'', outputs) for one component, with each process multiplied by its scale."""
    supports, outputs = projection.shape[1], len(poles.shapes)
    of_poles, of_velocity = scales.oscillators[:, :-1].T, scales.oscillators[:, -1]
    # A pole far above the velocity's frequencies passes the velocity on as it is, and so takes its scale.
    through_poles = np.where(poles.omega[:, None] > _VELOCITY_OMEGA, of_velocity, of_poles)
    # P u' = (P u'' - u')/λ turns the velocity that drives a pole into acceleration, and a part of the direct term.
    by_velocity = poles.from_velocity @ projection * through_poles / poles.values[:, None]
    # Near critical damping two poles nearly cancel, and need one scale. So it tends to that of the velocity.
    creeping = np.maximum(poles.damping - MOST_DAMPING, 0)[:, None] / (1 - MOST_DAMPING)
    blended = of_poles ** (1 - creeping) * of_velocity**creeping
    weights = poles.from_acceleration @ projection * blended + by_velocity
    direct = poles.direct @ projection * of_velocity - (poles.shapes @ by_velocity).real

    # First the covariance of (u, u', u'', the poles' part of the outputs)
    ground = integrals.ground.transpose(0, 2, 1, 3).reshape(3 * supports, 3 * supports)
    with_ground = np.einsum("jk,tjkl->jtl", weights, integrals.with_ground).reshape(-1, 3 * supports)
    cross = (poles.shapes @ with_ground).real / 2
    own = _between_poles(poles, weights, np.einsum("jk,jkl->jl", weights, integrals.own))
    matrix = np.block([[ground, cross.T], [cross, own]])

    to_coordinates = np.zeros((2 * supports + outputs, len(matrix)))
    u, velocity, acceleration = (slice(i * supports, (i + 1) * supports) for i in range(3))
    to_coordinates[:supports, u] = np.diag(scales.displacement)
    to_coordinates[supports : 2 * supports, acceleration] = np.diag(scales.acceleration)
    to_coordinates[2 * supports :, velocity] = direct
    to_coordinates[2 * supports :, 3 * supports :] = np.eye(outputs)
    return np.asarray(to_coordinates @ matrix @ to_coordinates.T)


def _between_poles(poles: Poles, weights: Array, weighted_integrals: Array) -> Array:
    """The covariance of Re Σ X_j y_j. Each pole pairs with every pole, and with every pole's conjugate."""
    shapes, values = poles.shapes, poles.values
    with_poles = -(weighted_integrals @ weights.conj().T) / (values[:, None] + values.conj())
    with_conjugates = -(weighted_integrals @ weights.T) / (values[:, None] + values)
    # A quarter: a half from the real parts, and a half because one-sided spectra were integrated over both signs.
    half = (shapes @ (with_poles @ shapes.conj().T + with_conjugates @ shapes.T)).real / 4
    return np.asarray(half + half.T)
