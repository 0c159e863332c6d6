"""The benchmark command runs, and the generator gives what it says."""

import subprocess
import sys
from pathlib import Path

from generated import generated_case


def test_the_command_takes_a_folder_and_generated_cases(tmp_path):
    (tmp_path / "mine.toml").write_text((Path(__file__).parents[1] / "cases" / "lin-1.toml").read_text())
    command = [sys.executable, Path(__file__).parent / "benchmarks" / "run.py", tmp_path, "--generate", "3,0"]
    lines = subprocess.run([*command, "--scip", "20"], capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines[1].split()[:4] == ["mine", "optimal", "58,825", "58,825"]
    assert lines[2].split()[:3] == ["3,0", "#0", "optimal"]
    assert ">" not in lines[1]  # SCIP proved it too


def test_generated_cases_repeat_and_have_their_size():
    case = generated_case(3, streams=20, changing=12)
    assert case == generated_case(3, 20, 12) != generated_case(4, 20, 12)
    assert (len(case.streams), sum(stream.changes_pressure for stream in case.streams)) == (20, 12)
