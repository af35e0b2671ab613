"""The command line: parse, call, print."""

import os
import sys
from collections.abc import Sequence

from ..errors import AlignvizError, InputError, Terminated
from .imports import quick_imports
from .parser import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 if a run fails, 2 on bad input, 130 on Ctrl-C, 143 on SIGTERM."""
    try:
        command, given = parse(sys.argv[1:] if arguments is None else arguments)
        with quick_imports():
            from . import commands

        getattr(commands, command)(**given)
        sys.stdout.flush()
    except AlignvizError as error:
        print(f"alignviz: {error.in_flags or error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 143 if isinstance(error, Terminated) else 1
    except MemoryError:
        print("alignviz: Out of memory. Free some, or give a smaller --top-k.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("alignviz: Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
