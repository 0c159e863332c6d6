"""Imports run one way between packages, and the public names stay what they are."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import minimalwhen as mw

ROOT = Path(mw.__file__).parent
PAGE = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text(encoding="utf-8")
ORDER = [name.removesuffix(".py") for name in re.findall(r"^\| `([\w.]+)` \|", PAGE, re.MULTILINE)]


def imported_packages(file):
    """Those inside functions too."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from ([*name.split("."), "__init__"][1] for name in names if name.split(".")[0] == "minimalwhen")


def test_a_package_imports_only_those_above_it_in_the_manual():
    files = [file for file in ROOT.rglob("*.py") if file.parent != ROOT or not file.name.startswith("__")]
    assert {file.relative_to(ROOT).parts[0].removesuffix(".py") for file in files} == set(ORDER)
    for file in files:
        own = file.relative_to(ROOT).parts[0].removesuffix(".py")
        allowed = ORDER[: ORDER.index(own) + 1] + (["__init__", *mw.__all__] if own == "cli" else [])
        assert set(imported_packages(file)) <= set(allowed), file


def test_the_check_shares_no_code_with_any_search():
    assert ORDER.index("design") < min(ORDER.index(name) for name in ("heat", "work", "search"))
    for file in (ROOT / "design").rglob("*.py"):
        assert "case.restrictions" not in file.read_text(encoding="utf-8"), file


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    for name in mw.__all__:
        assert getattr(mw, name).__name__ == name
        assert f"`{name}" in manual, name


def test_a_plain_solve_leaves_the_slow_libraries_alone():
    mw.solve(mw.load("lin-1"))  # so that nitrogen's constants are cached
    slow = {"CoolProp", "distributed", "matplotlib", "openpyxl", "pandas", "pint", "pyomo"}
    script = "import sys, minimalwhen as mw; mw.solve(mw.load('lin-1')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert slow.isdisjoint(loaded)
