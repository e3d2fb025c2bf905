"""The subcommands that work on a user's model."""

from __future__ import annotations

import hashlib
import warnings
from dataclasses import replace
from importlib import resources
from pathlib import Path

from ops_msrs._atomic import replacing
from ops_msrs._entry_points import read_structure
from ops_msrs._errors import InputError, MsrsError, MsrsWarning
from ops_msrs.cli import case as cases
from ops_msrs.cli import schema
from ops_msrs.cli.analyses import Analyses
from ops_msrs.cli.output import publish
from ops_msrs.structure.structure import Structure


def init(case: Path) -> int:
    if case.exists():
        raise InputError(f"{case} already exists, and is left as it is.")
    with replacing(case) as draft:
        draft.write_bytes(resources.files(__package__).joinpath("case.toml").read_bytes())
    print(f"Wrote {case}. Fill in its units and spectra, then: ops-msrs run MODEL.py {case}")
    return 0


def _structure(
    path: Path, model: schema.Model, function: str | None, directory: Path | None, log: list[str]
) -> Structure:
    structure = _as_read(path, model, function, directory, log)
    if model.device_strength is None:
        return structure
    with cases.within("model.device_strength"):
        return structure.with_device_strength(model.device_strength)


def _as_read(
    path: Path, model: schema.Model, function: str | None, directory: Path | None, log: list[str]
) -> Structure:
    options = cases.model_options(model)
    if path.suffix.lower() == ".npz":
        structure = Structure.load(path)
        ignored = sorted(model.model_fields_set - {"length_unit", "force_unit", "deck", "device_strength"})
        if ignored or model.length_unit != structure.length_unit:
            raise InputError(
                f"{path} is a saved structure in {structure.length_unit}, so its {(ignored or ['length_unit'])[0]} "
                "cannot be changed."
            )
        return structure
    from ops_msrs_opensees.process.model_source import Source

    if directory is not None and not directory.is_dir():
        raise InputError(f"{directory} is not a folder.")
    folder = (directory or Path()).resolve()
    source = Source(None, str(path.resolve()), function or model.function, str(folder))
    return read_structure(options, source.pickled(), log.append)


def _show(structure: Structure) -> None:
    """The summary, and then what it has no room for: every device's law in full, with equal ones listed together."""
    print(structure)
    devices = structure.device_frame().reset_index()
    if len(devices):
        print("\nThe devices' laws, in the model's units:")
    for (component, law), alike in devices.groupby(["component", "parameters"], sort=False):
        print(f"Element {', '.join(map(str, alike['element']))} ({component}):\n  {law}")


def inspect(
    model: Path,
    case: Path | None,
    function: str | None,
    directory: Path | None,
    length_unit: str | None,
    up: str | None,
    modes: int | None,
) -> int:
    if case is None and model.suffix.lower() == ".npz":
        _show(Structure.load(model))
        return 0
    if case is None and length_unit is None:
        raise InputError("Give a case file, or --length-unit (and --up for a 3D model).")
    table = cases.read_case(case).model if case else schema.Model(length_unit=str(length_unit))
    flags = {"length_unit": length_unit, "up": up, "modes": modes}
    table = table.model_copy(update={name: value for name, value in flags.items() if value is not None})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MsrsWarning)  # the summary ends with them
        _show(_structure(model, table, function, directory, []))
    return 0


def _identified(path: Path) -> str:
    """A file's name with the start of its hash, by which a reader can tell which version was analysed."""
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return f"{path.name} (SHA-256 {digest[:16]})"


def run(model: Path, case: Path, function: str | None, directory: Path | None, out: Path | None) -> int:
    out = out or case.with_name(f"{case.stem}-results")
    log: list[str] = []
    table = cases.read_case(case)
    sources = cases.Sources.of(table, case.parent)
    excitation = cases.excitation(table.ground, sources)
    try:
        structure = _structure(model, table.model, function, directory, log)
    except MsrsError as error:
        if not "".join(log).strip():
            raise
        with replacing(out / "failed-run.log") as draft:
            draft.write_text("".join(log), encoding="utf-8")
        first = str(error).partition(" OpenSees said:")[0]
        raise type(error)(f"{first} The script's output is in {out / 'failed-run.log'}.") from error
    analyses = Analyses(table, case.parent, structure, sources, excitation)
    design, sweep = analyses.design(), analyses.sweep()
    checks = analyses.checks(sweep)
    more = ({"Sweep": sweep} if sweep else {}) | dict(analyses.others(design))
    validation = analyses.validation()
    for result in (design, validation, checks):
        if result is not None:
            print(replace(result, notes=()).summary(), end="\n\n")
    publish(
        out,
        design,
        title=table.title or f"MSRS analysis of {model.name}",
        checks=checks,
        validation=validation,
        more=more,
        deck=table.model.deck,
        force_unit=table.model.force_unit,
        notes=[f"The model is {_identified(model)}, and the case is {_identified(case)}."],
        log="".join(log),
    )
    return 0 if checks is None or checks.passed else 1
