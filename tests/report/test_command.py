"""The quoting of the command that repeats a run."""

import shlex

import mslex

from alignviz.report.command import Command

PARTS = [["alignviz", "align"], [r"C:\My Data\a.tsv"], ["R&D's.tsv"], ["--comment", "#%"]] * 3
WORDS = [word for part in PARTS for word in part]


def test_each_shell_gets_the_arguments_back():
    posix, windows = (Command(PARTS).quoted(windows=each) for each in (False, True))
    assert shlex.split(posix.replace("\\\n", "")) == mslex.split(windows) == WORDS
    assert windows.startswith(r'alignviz align "C:\My Data\a.tsv" ') and "\n" not in windows
