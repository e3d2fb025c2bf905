"""The two analyses that devices are iterated under: a response spectrum rule, and stationary random vibration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.ground.field import Field
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.spectral.covariance import Covariance, Parts
from ops_msrs.spectral.integration import Integration
from ops_msrs.spectral.peak_distribution import PeakModel
from ops_msrs.spectral.stationary import Stationary
from ops_msrs.structure.equivalent.linear_system import LinearSystem


@dataclass(frozen=True, eq=False)
class ByRule:
    calculation: Calculation
    fields: Sequence[Field]

    def covariances(self, system: LinearSystem, *, rough: bool) -> tuple[list[Covariance], float]:
        scaled = self.calculation.on(system, rough=rough).scaled(self.fields)
        return scaled.covariances, scaled.error

    def peak(self, moments: Sequence[Parts]) -> Array:
        # A user's own peak factors belong to the structure's responses, and these rows are others.
        return self.calculation.rule.peak_of_part(moments, self.calculation.problem.duration)


@dataclass(frozen=True, eq=False)
class ByRandomVibration:
    integration: Integration
    fields: Sequence[Field]
    model: PeakModel
    duration: float

    def __post_init__(self) -> None:
        varying = [field for field in self.fields if len(field.names) > 1]
        if not all(has_finite_displacement(power) for field in varying for power in field.powers):
            raise InputError(
                "A power spectrum has no finite ground displacement, so supports that move differently would deform "
                "the devices without bound. Use psd.CloughPenzien, or uniform motion."
            )

    def covariances(self, system: LinearSystem, *, rough: bool) -> tuple[list[Covariance], float]:
        stationary = Stationary.of(self.integration.on(system, rough=rough), self.fields)
        return stationary.covariances, stationary.error

    def peak(self, moments: Sequence[Parts]) -> Array:
        return self.model.without_given().distribution(np.array([each.total for each in moments]), self.duration).mean
