"""One component of ground motion as a random field over the supports."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground import coherency
from ops_msrs.ground.excitation import SoilColumn, Source
from ops_msrs.ground.nearest_correlation import nearest_valid
from ops_msrs.ground.power_spectra import PowerEnvelope, PowerSpectrum
from ops_msrs.ground.spectrum import Envelope
from ops_msrs.ground.spectrum_conversion import ConversionMethod, as_spectrum, from_spectrum

AXES = ("x", "y", "z")


@dataclass(frozen=True, eq=False)
class Field:
    """One component of ground motion at the supports that it reaches."""

    axis: str
    names: tuple[str, ...]
    """The supports. Every other field follows their order."""
    sources: tuple[Source, ...]
    """What the user gave for each support."""
    powers: tuple[PowerSpectrum, ...]
    """The same, with each response spectrum converted."""
    coherency: coherency.Coherency
    distance: Array
    """Between supports in plan, m: (support, support)."""
    arrival_time: Array
    """Seconds after the wave reaches the first of them."""
    sites: tuple[SoilColumn | None, ...]
    """None is rock."""
    projection: Array
    """The structure's support DOFs for a unit motion of each support: (support DOF, support)."""

    @property
    def is_uniform(self) -> bool:
        """Whether every support moves alike."""
        model = self.coherency
        coherent = isinstance(model, coherency.Coherent) or model == coherency.LucoWong(0)
        one_source = len(set(self.sources)) == 1
        one_site = len(set(self.sites)) == 1
        delayed = self.arrival_time.any()
        return len(self.names) == 1 or (coherent and one_source and one_site and not delayed)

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
        """|γ|, repaired to valid correlation matrices unless ``repair`` is off: (frequency, support, support)."""
        size = len(self.names)
        first, second = np.triu_indices(size, 1)
        # The model is evaluated once for each distinct distance. A last column of ones serves the diagonal.
        distances, column_of_pair = np.unique(self.distance[first, second], return_inverse=True)
        between = coherency.modulus(self.coherency, omega, distances)
        values = np.column_stack([between, np.ones(omega.size)])
        columns = np.full((size, size), distances.size)
        columns[first, second] = columns[second, first] = column_of_pair
        matrices = values.take(columns, axis=1)
        if repair and not coherency.always_valid(self.coherency):
            return nearest_valid(matrices)
        return matrices

    def cross_spectrum(self, omega: Array) -> Array:
        """S_kl = E[U_k conj(U_l)] of acceleration: (frequency, support, support)."""
        delays = np.exp(-1j * omega[:, None] * self.arrival_time)
        amplitudes = self.amplitudes(omega) * delays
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

    def enveloped(self, duration: float, method: ConversionMethod) -> Field:
        """Uniform motion with the envelope of the supports' spectra."""
        distinct = list(dict.fromkeys(self.sources))
        if len(distinct) == 1:
            return self.moving_together(distinct[0], self.powers[0])
        if all(isinstance(source, PowerSpectrum) for source in distinct):
            power = PowerEnvelope(list(dict.fromkeys(self.powers)))
            return self.moving_together(power, power)
        envelope = Envelope([as_spectrum(each, duration) for each in distinct])
        return self.moving_together(envelope, from_spectrum(envelope, duration, method=method))
