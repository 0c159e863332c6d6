"""Reading result and design files, with errors that name the file, the key and the cause."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from minimalwhen.case import CaseError
from minimalwhen.case.errors import explain, refuse

NEWEST_FORMAT = 1
LARGEST_FILE = 100_000_000  # bytes; a design of a thousand units takes under a hundredth of it

Model = TypeVar("Model", bound=BaseModel)


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The JSON object in a file of a format that this version knows."""
    try:
        with Path(path).open("rb") as file:
            return _document(file.read(LARGEST_FILE + 1))
    except OSError as error:
        raise CaseError(f"{path}: cannot be read: {error.strerror}") from None
    except CaseError as error:
        raise error.within(path) from None


def parse(model: type[Model], data: object, source: object) -> Model:
    """Validate raw data. Each fault is led by `source`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise explain(error, model, data).within(source) from None


def _document(content: bytes) -> dict[str, Any]:
    if len(content) > LARGEST_FILE:
        raise CaseError(f"is larger than {LARGEST_FILE // 1_000_000} MB, the limit for a result file")
    if not content.strip():
        raise CaseError("is empty")
    document = _decode(content)
    if not isinstance(document, dict) or not document.keys() & {"format", "case"}:
        raise CaseError("is not a result file: it should be a JSON object with the keys case and design")
    version = document.get("format")
    if isinstance(version, int) and version > NEWEST_FORMAT:
        raise CaseError(f"format: is {version}, and this version reads up to {NEWEST_FORMAT}; upgrade minimalwhen")
    return document


def _decode(content: bytes) -> object:
    try:
        # Given bytes, json detects UTF-8, UTF-16 and a byte-order mark.
        return json.loads(content, object_pairs_hook=_without_repeats)
    except CaseError:
        raise
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise CaseError(f"line {line} is not UTF-8 text; save the file as UTF-8") from None
    except RecursionError:
        raise CaseError("is nested too deeply to be a result") from None
    except ValueError as error:
        raise CaseError(f"is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Left to itself, json keeps the last of two equal keys, and an edit to the first would be lost in silence."""
    counts = Counter(key for key, _ in pairs)
    refuse(f"the key {key!r} stands {count} times in one object" for key, count in counts.items() if count > 1)
    return dict(pairs)
