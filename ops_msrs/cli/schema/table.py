"""What every table of the case file shares."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ops_msrs._checks import suggestion

Axis: TypeAlias = Literal["x", "y", "z"]
Key: TypeAlias = Annotated[list[str | int], Field(min_length=3, max_length=3)]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(key, cls.model_fields) or f" The keys here are {', '.join(cls.model_fields)}."
                raise ValueError(f"unknown key {key!r}.{hint}")
        return given

    def given(self, *without: str) -> dict[str, Any]:
        """The keys that the file sets."""
        return {name: getattr(self, name) for name in self.model_fields_set - {"type", *without}}
