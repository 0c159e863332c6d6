"""What the commands have in common on the way out: exit statuses, messages and the page."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import minimalwhen as mw

if TYPE_CHECKING:
    from minimalwhen import Comparison, Result


FAILED = 1  # no design, or the check failed
BAD_INPUT = 2
INTERNAL_FAULT = 3


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name the file in faults that show only after it is read, such as an unknown fluid."""
    try:
        yield
    except mw.CaseError as error:
        raise error.within(source) from None


@contextmanager
def then_report(subject: "Result | Comparison", page: str | None) -> Iterator[None]:
    """Drawing takes seconds, so the page comes last; but it does come, even after a closed pipe."""
    try:
        yield
    finally:
        if page is not None:
            mw.write_report(subject, page)


def tell(kind: str, messages: Iterable[str]) -> None:
    from minimalwhen.report.text import printable

    for message in messages:
        print(f"{kind}: {printable(message)}", file=sys.stderr)


@contextmanager
def telling_warnings() -> Iterator[None]:
    """Show each warning about the input once, as a plain sentence, however often the case is read."""
    told: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        from minimalwhen.case.errors import CaseWarning

        if not issubclass(category, CaseWarning):
            usual(message, category, *place, **more)
        elif str(message) not in told:
            told.add(str(message))
            tell("warning", [str(message)])

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
