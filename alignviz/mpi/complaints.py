"""What a launcher and its ranks printed, cut down to what may explain a failure."""

import re
from collections import deque

KEPT, LONGEST = 6, 300
# The launchers say these with every failure, whatever the cause.
_ROUTINE = (
    "Primary job", "BAD TERMINATION", "CLEANING UP", "YOU CAN IGNORE", "This typically",
    "Please see the FAQ", "assert (!closed)",
)  # fmt: skip
# MPICH's launcher prints a call stack, of which only the first line says anything.
_STACK = re.compile(r"\[(?:mpiexec|proxy)[^]]*\] \w+ \([^)]*\): ")


class Complaints:
    """The last few lines. Open MPI explains itself at length between two rules of dashes, with
    the cause first, so the start of such a banner counts as one line."""

    def __init__(self) -> None:
        self._lines: deque[str] = deque(maxlen=KEPT)
        self._in_banner = self._had_stack = False

    def add(self, line: str) -> None:
        text = " ".join(line.strip("= \r\n").split())
        if len(text) > 20 and not text.strip("-"):
            self._in_banner = not self._in_banner
            if self._in_banner:
                self._lines.append("")
        elif text and self._in_banner:
            self._lines[-1] = f"{self._lines[-1]} {text}".strip()[: LONGEST + 1]
        elif frame := _STACK.match(text):
            self._lines.extend([] if self._had_stack else [text[frame.end() :]])
            self._had_stack = True
        elif text and not text.startswith(_ROUTINE):
            self._lines.append(text)

    def __str__(self) -> str:
        telling = (line for line in self._lines if line and not line.startswith(_ROUTINE))
        return " / ".join(dict.fromkeys(map(_shortened, telling)))


def _shortened(text: str) -> str:
    """To whole sentences, where there are any."""
    return text if len(text) <= LONGEST else text[: text.rfind(". ", 0, LONGEST) + 1 or LONGEST]
