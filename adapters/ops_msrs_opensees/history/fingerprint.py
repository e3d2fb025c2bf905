"""What tells one OpenSees model from another, beyond its linear properties."""

from __future__ import annotations

from ops_msrs.structure.structure import Structure


def model_fingerprint(structure: Structure, source: bytes | None) -> dict[str, object]:
    """What a checkpoint must share with the model: the live one, or the one that ``source`` builds."""
    return {}
