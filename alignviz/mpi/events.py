"""What the ranks and the process that started them say to each other.

Every launcher carries standard input to rank 0, and the ranks' standard output back.
"""

import json
import os
from contextlib import suppress
from typing import Any

MARK = "@alignviz "
HELLO, STOP = b"hello\n", b"stop\n"
SECONDS_LEFT = b"left "


def emit(kind: str, *details: Any) -> None:
    """One write, so that the lines of several threads or ranks do not mix."""
    with suppress(OSError):
        os.write(1, f"\n{MARK}{json.dumps([kind, *details])}\n".encode())


def parse(line: str) -> list[Any] | None:
    """The kind and the details, or None for other output. A launcher may label the lines."""
    try:
        return json.loads(line.partition(MARK)[2])
    except ValueError:
        return None
