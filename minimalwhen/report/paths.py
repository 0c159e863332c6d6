"""The path options of a case as terminal text."""

import math
from collections.abc import Mapping, Sequence

from minimalwhen.case import Case, Stream
from minimalwhen.report.ends import stream_ends
from minimalwhen.report.text import Display, counted, figure, printable, table
from minimalwhen.work.paths import PathOption


def paths_text(case: Case, options: Mapping[str, Sequence[PathOption]]) -> str:
    total = math.prod(len(own) for own in options.values())
    usable = math.prod(sum(option.ruled_out is None for option in own) for own in options.values())
    sections = [_stream_section(case, stream, options[stream.name]) for stream in case.streams]
    return "\n\n".join([case.name, *sections, f"{counted(total, 'structure')}, {usable:,} with no option ruled out."])


def _stream_section(case: Case, stream: Stream, options: Sequence[PathOption]) -> str:
    show, (supply, target) = Display(case), stream_ends(case, stream)
    lines = [f"{stream.name}: {supply} -> {target}"]
    if stream.changes_pressure:
        heading = ("no.", "path", "suction", "discharge", "power kW", "duty kW", "")
        lines.append(table("><>>>><", [heading, *(_row(option, show) for option in options)]))
    else:
        lines += [f"  {option.label}, {_duty(option)} kW" for option in options]
    lines += [f"  Ruled out ({option.label}): {printable(option.ruled_out)}" for option in options if option.ruled_out]
    return "\n".join(lines)


def _row(option: PathOption, show: Display) -> tuple[str, ...]:
    machine = ["-", "-", "-"]
    if task := option.pressure:
        machine = [*(show.state(end.t, end.p) for end in (task.suction, task.discharge)), figure(task.power)]
    return str(option.number or "-"), option.label, *machine, _duty(option), "ruled out" if option.ruled_out else ""


def _duty(option: PathOption) -> str:
    return figure(option.heat.curve.duty) if option.heat else "-"
