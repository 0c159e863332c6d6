"""Reading result and design files, with errors that name the file, the key and the cause."""

import json
import os
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from minimalwhen.case import CaseError

NEWEST_FORMAT = 1

Model = TypeVar("Model", bound=BaseModel)


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The JSON object in a file of a format that this version knows."""
    try:
        # Given bytes, json detects UTF-8, UTF-16 and a byte-order mark.
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise CaseError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise CaseError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise CaseError(f"{path}: not a result file")
    version = document.get("format")
    if isinstance(version, int) and version > NEWEST_FORMAT:
        raise CaseError(f"{path}: format {version} is newer than this version reads. Upgrade minimalwhen.")
    return document


def parse(model: type[Model], data: object, source: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise CaseError(f"{source}: {error}") from None
