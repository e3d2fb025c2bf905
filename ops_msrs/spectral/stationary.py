"""The spectral moments of the coordinates under power spectra, as they are given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ops_msrs.ground.field import Field
from ops_msrs.spectral.covariance import Covariance
from ops_msrs.spectral.integration import Integration
from ops_msrs.spectral.processes import Processes

_ORDERS = (0, 1, 2)  # of the spectral moments that a peak factor needs


@dataclass(frozen=True, eq=False)
class Stationary:
    covariances: list[Covariance]
    """λ0, λ1 and λ2, each summed over the components."""
    own_moments: list[list[Processes]]
    """Those of each process by itself, for each component."""
    error: float
    """The estimated relative error of the integrals."""

    @classmethod
    def of(cls, integration: Integration, fields: Sequence[Field]) -> Stationary:
        by_field, own_moments, error = [], [], 0.0
        for field in fields:
            spectrum = integration.spectrum(field, _ORDERS)
            integrals = [integration.integrals(spectrum, order) for order in _ORDERS]
            scales = integration.unit_scales(field)
            by_field.append([integration.covariance(field, each, scales) for each in integrals])
            own_moments.append([each.variances() for each in integrals])
            error = max(error, spectrum.grid.error)
        return cls([Covariance.of_independent(each) for each in zip(*by_field, strict=True)], own_moments, error)
