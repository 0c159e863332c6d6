"""Reading a case from a TOML file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from minimalwhen.case.bundled import bundled_cases
from minimalwhen.case.errors import CaseError, suggestion
from minimalwhen.case.overrides import override
from minimalwhen.case.schema import Case
from minimalwhen.case.text import read_text


def load(case: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Case:
    """Read a case file, or a bundled case by name. `overrides` sets dotted keys as if they stood in the file."""
    source = os.fspath(case)
    try:
        path = _locate(source)
        data = {"name": path.stem} | _parse(read_text(path))
        return Case.model_validate(override(data, overrides) if overrides else data)
    except OSError as error:
        raise CaseError(f"{source}: cannot be read: {error.strerror}") from None
    except RecursionError:
        raise CaseError(f"{source}: is nested too deeply to be a case") from None
    except CaseError as error:
        raise error.within(source) from None


def _locate(source: str) -> Path:
    """A file of that name comes before a bundled case. A folder, such as one of results, does not."""
    path = Path(source)
    if path.exists() and not path.is_dir():
        return path
    bundled = bundled_cases()
    if source in bundled:
        return bundled[source]
    if path.is_dir():
        raise CaseError("is a folder, not a case file")
    hint = suggestion(source, bundled) or f" ({', '.join(bundled)})"
    raise CaseError(f"is neither a file nor a bundled case{hint}")


def _parse(text: str) -> dict[str, Any]:
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        raise CaseError(f"is not valid TOML: {error}") from None
    if not data:
        raise CaseError("is empty")
    return data
