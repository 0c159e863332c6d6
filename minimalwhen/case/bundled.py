"""The cases that ship with the package."""

from pathlib import Path


def bundled_cases() -> dict[str, Path]:
    """Each bundled case's file, by name. A wheel holds them beside this file, and a checkout in cases/."""
    here = Path(__file__).resolve().parent
    folder = here / "bundled" if (here / "bundled").is_dir() else here.parents[1] / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}
