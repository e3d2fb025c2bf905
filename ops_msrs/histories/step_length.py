"""The length of a time step that follows the devices: their sticking, and their pounding."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs.structure.devices.mechanisms import Contacts, Sliders
from ops_msrs.structure.devices.released import MASSLESS_OMEGA, Released

_LONGEST_STEP = 0.01  # s
_MAIN_STEPS = 40  # in a period of the main modes
_SHORTEST_FOR_MAIN = 0.005  # s; Newmark then lengthens a period of 0.1 s by 0.8 %
_PARTICIPATION = 0.9  # the share that design codes ask the modes to capture
_STICK_STEPS, _SHORTEST_FOR_STICK = 12, 0.0025  # a stuck slider only has to stay stuck, so it needs fewer
_CONTACT_STEPS, _SHORTEST_FOR_CONTACT = 24, 0.00025  # an impact lasts half a period, and its force is wanted
_SAMPLED_POINTS = 4  # in an impact; with fewer, its peak can fall over 8 % above all of them
_ROUND_OFF = 1e-9  # so that a whole number of substeps is not rounded up


def last_main_mode(participation: Array) -> int:
    """The mode by which 90 % of the ``participation``, (support DOF, mode), has been counted."""
    held = np.cumsum((participation**2).sum(axis=0))
    return int(np.searchsorted(held, _PARTICIPATION * held[-1]))


def device_substeps(released: Released, dt: float) -> int:
    """Into how many steps each step of the motions is cut."""
    mechanisms = released.mechanisms
    main = released.omega[last_main_mode(released.participation)]
    limits = [_LONGEST_STEP, max(2 * np.pi / main / _MAIN_STEPS, _SHORTEST_FOR_MAIN)]
    for groups, steps, shortest in (
        (mechanisms.sliders, _STICK_STEPS, _SHORTEST_FOR_STICK),
        (mechanisms.contacts, _CONTACT_STEPS, _SHORTEST_FOR_CONTACT),
    ):
        limits += [max(_periods(released, group).min() / steps, shortest) for group in groups]
    return int(np.ceil(dt / min(limits) - _ROUND_OFF))


def coarse_record_doubts(released: Released, dt: float) -> list[str]:
    """Responses are known only at the points of the motions, which can step over an impact."""
    for group in released.mechanisms.contacts:
        longest_dt = _periods(released, group) / 2 / _SAMPLED_POINTS
        if longest_dt.min() < dt:
            names = listed(released.devices[i].name for i in np.unique(group.device[longest_dt < dt]))
            return [
                f"An impact of gap {names} lasts about {longest_dt.min() * _SAMPLED_POINTS:.2g} s, so its peak force "
                f"can be missed between the motions' points. If it closes, use "
                f"motions with dt = {longest_dt.min():.1g}."
            ]
    return []


def _periods(released: Released, group: Sliders | Contacts) -> Array:
    """For each mechanism, the period at which it swings when it is stuck or closed, with all others of its group.

    That is the period of the mode by which half of its strain energy has been counted, from the lowest mode up. Shapes
    without mass only add their flexibility.
    """
    mechanisms, modal = released.mechanisms, released.channels.modal
    engaged = mechanisms.by_channel(group, group.stiffness)
    stiffness = np.diag(released.omega**2) + modal.T @ (engaged[:, None] * modal)
    inverse_square, modes = linalg.eigh(linalg.inv(stiffness))
    has_mass = inverse_square > (MASSLESS_OMEGA / 2) ** -2
    inverse_square, modes = inverse_square[has_mass][::-1], modes[:, has_mass][:, ::-1]
    if not has_mass.any():
        return np.full(group.device.size, np.inf)
    energy = np.cumsum(((modal[group.channels] @ modes) ** 2).sum(axis=0) * inverse_square, axis=1)
    median = (energy < energy[:, -1:] / 2).sum(axis=1)
    return np.asarray(2 * np.pi * np.sqrt(inverse_square[median]))
