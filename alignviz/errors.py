"""The exceptions that alignviz raises on purpose."""


class AlignvizError(Exception):
    """The root of them all. The message names the cause and the remedy."""

    in_flags: str | None = None
    """The message for the command line, if it has been reworded for Python."""


class InputError(AlignvizError, ValueError):
    """A file, a setting or an edit cannot be used as given."""


class Terminated(AlignvizError):
    """SIGTERM cut a run of the command line short."""
