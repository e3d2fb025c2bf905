"""One component of ground motion as a random field over the supports."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground import coherency
from ops_msrs.ground.excitation import SoilColumn, Source
from ops_msrs.ground.power_spectra import PowerEnvelope, PowerSpectrum
from ops_msrs.ground.spectrum import Envelope
from ops_msrs.ground.spectrum_conversion import as_spectrum, from_spectrum

AXES = ("x", "y", "z")


@dataclass(frozen=True, eq=False)
class Field:
    """One component of ground motion at the supports that it reaches."""

    axis: str
    names: tuple[str, ...]
    sources: tuple[Source, ...]
    powers: tuple[PowerSpectrum, ...]
    coherency: coherency.Coherency
    distance: Array
    """Between supports in plan, m: (support, support)."""
    arrival_time: Array
    sites: tuple[SoilColumn | None, ...]
    projection: Array
    """The structure's support DOFs for a unit motion of each support: (support DOF, support)."""

    @property
    def is_uniform(self) -> bool:
        """Whether every support moves alike."""
        model = self.coherency
        coherent = isinstance(model, coherency.Coherent) or model == coherency.LucoWong(0)
        alike = len(set(self.sources)) == len(set(self.sites)) == 1 and not self.arrival_time.any()
        return len(self.names) == 1 or (coherent and alike)

    @property
    def signature(self) -> tuple[object, ...]:
        """Equal for two fields with one cross-spectrum, as the two horizontal components often are."""
        return self.powers, id(self.coherency), self.sites, self.distance.tobytes(), self.arrival_time.tobytes()

    def amplitudes(self, omega: Array) -> Array:
        """√G exp(iθ), without the delays: (frequency, support)."""
        roots = {power: np.sqrt(power.density(omega)) for power in dict.fromkeys(self.powers)}
        amplitudes = np.column_stack([roots[power] for power in self.powers])
        if not any(self.sites):
            return amplitudes
        phases = [np.zeros(omega.size) if site is None else site.phase(omega) for site in self.sites]
        return np.asarray(amplitudes * np.exp(1j * np.column_stack(phases)))

    def modulus(self, omega: Array, *, repair: bool = True) -> Array:
        """|γ| as valid correlation matrices: (frequency, support, support)."""
        size = len(self.names)
        first, second = np.triu_indices(size, 1)
        distances, where = np.unique(self.distance[first, second], return_inverse=True)
        values = np.column_stack([coherency.modulus(self.coherency, omega, distances), np.ones(omega.size)])
        places = np.full((size, size), distances.size)
        places[first, second] = places[second, first] = where
        matrices = values.take(places, axis=1)
        return coherency.nearest_valid(matrices) if repair and not coherency.always_valid(self.coherency) else matrices

    def cross_spectrum(self, omega: Array) -> Array:
        """S_kl = E[U_k conj(U_l)] of acceleration: (frequency, support, support)."""
        amplitudes = self.amplitudes(omega) * np.exp(-1j * omega[:, None] * self.arrival_time)
        return np.asarray(self.modulus(omega) * amplitudes[:, :, None] * amplitudes[:, None, :].conj())

    def moving_together(self, source: Source, power: PowerSpectrum) -> Field:
        """All of these supports as one."""
        return replace(
            self,
            names=("all",),
            sources=(source,),
            powers=(power,),
            distance=np.zeros((1, 1)),
            arrival_time=np.zeros(1),
            sites=(None,),
            projection=self.projection.sum(axis=1, keepdims=True),
        )

    def simplest(self) -> Field:
        """Uniform motion as one support, so that pseudo-static forces cancel exactly."""
        return self.moving_together(self.sources[0], self.powers[0]) if self.is_uniform else self

    def enveloped(self, duration: float, method: str) -> Field:
        """Uniform motion with the envelope of the supports' spectra."""
        distinct = list(dict.fromkeys(self.sources))
        if len(distinct) == 1:
            return self.moving_together(distinct[0], self.powers[0])
        if all(isinstance(source, PowerSpectrum) for source in distinct):
            power = PowerEnvelope(list(dict.fromkeys(self.powers)))
            return self.moving_together(power, power)
        envelope = Envelope([as_spectrum(each, duration) for each in distinct])
        return self.moving_together(envelope, from_spectrum(envelope, duration, method=method))
