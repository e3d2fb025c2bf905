"""All that is taken from the live model: its matrices and responses, and then its devices."""

from __future__ import annotations

from dataclasses import replace

from ops_msrs._errors import listed
from ops_msrs._units import metres_per
from ops_msrs.structure.assembly import Options
from ops_msrs.structure.constrained import Snapshot
from ops_msrs.structure.devices.laws import Linear
from ops_msrs.structure.selection import needs_elements
from ops_msrs_opensees.devices.finding import Found, find_devices
from ops_msrs_opensees.reading import reader


def take(options: Options, *, in_place: bool = False, after_crash: bool = False) -> Snapshot:
    """``in_place`` is for the user's own process, whose model must come through unspoiled.

    ``after_crash`` leaves out the tests for devices, which ended an earlier process.
    """
    choice, requests = options.devices, options.requests
    wants_devices = choice.search or choice.elements or choice.components
    if wants_devices and not needs_elements(requests):
        requests = [*requests, "deformation"]  # a device is defined by these rows, whether or not they are reported
    snapshot = reader.read(requests, restore=in_place)
    metres, up = metres_per(options.length_unit), options.up or "y"
    found = find_devices(snapshot, choice, metres, up, in_place=in_place, after_crash=after_crash)
    if found.tangent_changes:
        snapshot = snapshot.with_tangent(snapshot.readings.tangent + sum(found.tangent_changes))
    doubts = [*snapshot.doubts, *_unsettled(snapshot, found, choice.search), *found.doubts]
    return replace(snapshot, doubts=doubts, tangent_doubts=(), devices=tuple(found.devices), ranges=tuple(found.ranges))


def _unsettled(snapshot: Snapshot, found: Found, searched: bool) -> list[str]:
    """The doubts about tangents that no device's law has settled, and no doubt about devices has told."""
    # A soil spring gets a law for its dashpot alone, and keeps its tangent.
    still_nonlinear = {each.tag for each in found.ranges}
    settled = {
        device.tag
        for device in found.devices
        if device.tag not in still_nonlinear or not all(isinstance(law, Linear) for law in device.laws)
    }
    messages = []
    for doubt in snapshot.tangent_doubts:
        tags = set(doubt.tags) if doubt.by_name else set(doubt.tags) - settled - found.untested
        if tags and not (doubt.by_name and searched):
            messages.append(doubt.template.format(listed(sorted(tags))))
    return messages
