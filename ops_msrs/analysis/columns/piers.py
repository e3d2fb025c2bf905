"""The drift and shear of each pier under a stiff deck, with and without differential motion."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import fft

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs._plotting import axes, plain
from ops_msrs._result_base import Result
from ops_msrs._units import metres_per
from ops_msrs.analysis.columns.deck import Deck
from ops_msrs.analysis.columns.drift import Ground, exact_peaks, tau_doubts
from ops_msrs.ground.excitation import SupportKey, WavePassage
from ops_msrs.ground.record import Record
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class PierCheck(Result):
    """By support, in the model's units. ``drift`` is the deck's displacement relative to that support."""

    reference_point: tuple[float, ...]
    """The centre of the piers' stiffness (Eq. 17)."""
    period: float
    damping: float
    _deck: Deck

    def _title(self) -> str:
        point = ", ".join(f"{each:.4g}" for each in self.reference_point)
        return (
            f"Pier check in {self._deck.direction}, in the model's units (lengths in {self._deck.structure.length_unit}"
            f"). Period {self.period:.3g} s, damping {self.damping:.3g}, reference point ({point})."
        )

    def plot(self, ax: Axes | None = None, *, quantity: str = "shear") -> Axes:
        """Each pier's ``"shear"`` or ``"drift"``, with and without differential motion."""
        check.one_of("quantity", quantity, ("shear", "drift"))
        ax, places = axes(ax), np.arange(len(self._frame))
        ax.bar(places - 0.2, self._frame[f"uniform_{quantity}"], 0.4, color="#3b6ea5", label="uniform motion")
        ax.bar(places + 0.2, self._frame[quantity], 0.4, color="#b5442e", label="differential motion")
        ax.set_xticks(places, [plain(name) for name in self._frame.index])
        unit = "model's units" if quantity == "shear" else self._deck.structure.length_unit
        ax.set(xlabel="Support", ylabel=f"Peak {quantity} ({unit})")
        ax.margins(y=0.18)
        ax.legend(fontsize="small", loc="upper center", ncols=2)
        return ax


def pier_check(
    structure: Structure,
    source: Record | Spectrum,
    *,
    direction: str,
    wave: WavePassage | None = None,
    shear_velocity: float | None = None,
    strain_factor: float = 1.0,
    stiffness: Mapping[SupportKey, float] | None = None,
    mean_motion: bool = True,
    pgv: float | None = None,
    pga: float | None = None,
) -> PierCheck:
    """The column spectrum applied to the supports that hold ``structure`` along the horizontal axis ``direction``.

    τ comes from a ``wave``, which travels one way, or by Eq. 14 from the ``shear_velocity`` of the top 30 m (m/s) and
    ``strain_factor`` (A), for waves that run along the piers either way. The period and the damping are those of
    the mode with the most mass. ``stiffness`` replaces the lateral stiffnesses found from that mode, by support.
    With ``mean_motion`` a record travels across the piers and the reference point has their weighted mean (Eq. 5);
    without it the record is that point's motion. A spectrum needs ``pgv``, as in ``column_spectrum``.
    """
    deck, ground = Deck.of(structure, direction, stiffness), Ground.of(source, pgv, pga)
    tau = _lags(deck, wave, shear_velocity, strain_factor)
    period, damping = structure.periods[[deck.mode]], float(structure.damping[deck.mode])
    uniform = float(ground.spectrum.sd(period, damping)[0])
    drift = ground.combined(uniform, tau)
    if ground.record is not None:
        peaks = []
        for lags in (tau,) if wave is not None else (tau, -tau):
            record = _mean_record(ground.record, deck.weights, lags) if mean_motion else ground.record
            peaks.append(exact_peaks(record, period, damping, np.ones(1), lags)[:, 0])
        drift = np.max(peaks, axis=0)
    drift, uniform = drift / metres_per(structure.length_unit), uniform / metres_per(structure.length_unit)
    columns = {
        "stiffness": deck.stiffness,
        "tau": tau,
        "drift": drift,
        "uniform_drift": uniform,
        "shear": deck.stiffness * drift,
        "uniform_shear": deck.stiffness * uniform,
        "ratio": drift / uniform,
    }
    frame = pd.DataFrame(columns, index=pd.Index(deck.names, name="support"))
    notes = [*ground.notes, *tau_doubts(tau), *deck.doubts(tau), *_near_doubts(deck, tau, drift / uniform)]
    point = tuple((deck.weights @ deck.position).tolist())
    return PierCheck(frame, tuple(notes), point, float(period[0]), damping, deck)


def _lags(deck: Deck, wave: WavePassage | None, shear_velocity: float | None, factor: float) -> Array:
    """τ: the seconds by which each pier lags the reference point."""
    if (wave is None) == (shear_velocity is None):
        raise InputError("Give either wave=WavePassage(...) or shear_velocity=, and not both.")
    if wave is None:
        speed = check.positive("shear_velocity", shear_velocity)
        if speed < 10:
            raise InputError(f"shear_velocity = {speed:g} is implausible. It is in m/s, not km/s.")
        tau = check.positive("strain_factor", factor, most=10) * deck.along() / speed
    else:
        check.instance("wave", wave, WavePassage, "WavePassage")
        if factor != 1:
            raise InputError("strain_factor goes with shear_velocity. The velocity of a wave is already apparent.")
        arrival = wave.arrival_time(deck.plan)
        tau = arrival - deck.weights @ arrival
    return np.asarray(tau.round(12) + 0.0)


def _mean_record(record: Record, weights: Array, tau: Array) -> Record:
    """Eq. 5. The shifts are made in the frequency domain, as interpolation would damp short periods."""
    margin = int(np.ceil(np.abs(tau).max() / record.dt))
    steps = record.acceleration.size + 2 * margin
    size = fft.next_fast_len(2 * steps, real=True)
    gain = np.exp(-2j * np.pi * fft.rfftfreq(size, record.dt)[:, None] * (tau + margin * record.dt)) @ weights
    acceleration, velocity = fft.irfft(fft.rfft([record.acceleration, record.velocity], size) * gain, size)[:, :steps]
    return Record(acceleration, record.dt, record.name, velocity=velocity)


def _near_doubts(deck: Deck, tau: Array, ratio: Array) -> list[str]:
    """Near the reference point the first-order strain vanishes, and what the method leaves out is all that is left."""
    near = np.abs(tau) < 0.25 * np.abs(tau).max()
    if not near.any() or ratio.max() < 2:
        return []
    names = listed(np.array(deck.names)[near])
    return [warn(f"Support {names} is near the reference point, where the check can be off by a factor of 2 or more.")]
