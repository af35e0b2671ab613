"""Where an input came from, to JSON and back."""

from typing import Any

from ...model.origin import Origin
from .fields import Field


def encode_origin(origin: Origin) -> dict[str, Any]:
    return {
        "name": origin.name,
        "format": origin.format,
        "sha256": origin.sha256,
        "options": dict(origin.options),
        "notices": origin.notices,
        "columns": origin.columns,
        "preview": origin.preview,
        "surplus": origin.surplus,
    }


def decode_origin(field: Field) -> Origin:
    return Origin(
        name=field["name"].text(),
        format=field["format"].text(),
        sha256=field["sha256"].text(),
        options={name: value.scalar() for name, value in field["options"].items()},
        notices=field["notices"].texts(),
        columns=field["columns"].texts(),
        preview=tuple(row.texts() for row in field["preview"]),
        surplus=() if field["surplus"].absent else tuple(map(_two_names, field["surplus"])),
    )


def _two_names(field: Field) -> tuple[str, str]:
    if len(names := field.texts()) != 2:
        raise field.wrong("two names")
    return names[0], names[1]
