import json
import signal
import subprocess
import sys

import networkx as nx
import pytest

import alignviz
from alignviz.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "a.el": "x y\ny z\nz w\n",
        "b.el": "p q\nq r\n",
        "l.tsv": "x\tp\t0.5\ny\tq\t0.5\nz\tr\t0.5\nw\tp\t0.75\n",
        "pin.tsv": "x\tp\n",
        "torn.el": "x y\ny z\nlonely\nz w\n",
        "empty.el": "",
        "strangers.tsv": "i\tj\t1\nk\tl\t1\n",
    }.items():
        (tmp_path / name).write_text(text)


def printed_json(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_pairs_go_to_standard_output_and_notices_do_not(capsys):
    assert main(["align", "a.el", "b.el", "--candidates", "l.tsv", "--method", "auto"]) == 0
    out, err = capsys.readouterr()
    assert [line.split("\t")[:2] for line in out.splitlines()] == [
        ["a", "b"],
        ["x", "p"],
        ["y", "q"],
        ["z", "r"],
    ]
    assert "4 nodes, 3 edges" in err
    assert "proven the best possible" in err


def test_score_agrees_with_align(capsys):
    flags = "--candidates l.tsv --method auto -o out.tsv --truth pin.tsv"
    aligned = printed_json(capsys, f"align a.el b.el {flags}")
    scored = printed_json(capsys, "score a.el b.el out.tsv --candidates l.tsv")
    assert aligned["objective"] == scored["objective"] == aligned["upper_bound"] == 5.5
    assert (aligned["node_correctness"], scored["node_correctness"], scored["upper_bound"]) == (
        1,
        None,
        None,
    )
    assert (aligned["graph_a"], aligned["candidates"]) == ({"nodes": 4, "edges": 3}, 4)
    assert (
        aligned["seconds"].keys()
        == scored["seconds"].keys()
        == {"read", "squares", "solve", "total"}
    )


def test_a_dash_is_standard_output(capsys, tmp_path):
    assert main(["align", "a.el", "b.el", "--candidates", "l.tsv", "-o", "-"]) == 0
    assert capsys.readouterr().out.startswith("a\tb\t")
    assert not (tmp_path / "-").exists()


def test_a_run_that_is_cut_short_says_so(capsys):
    command = "align a.el b.el --candidates l.tsv --method bp --iterations 1000000000"
    assert main([*command.split(), "--time-limit", "0.01"]) == 0
    assert "stopped early" in capsys.readouterr().err


def test_score_counts_the_pairs_that_are_not_candidates(capsys, tmp_path):
    (tmp_path / "theirs.tsv").write_text("x\tr\ny\tq\n")
    assert main(["score", "a.el", "b.el", "theirs.tsv", "--candidates", "l.tsv"]) == 0
    assert "not candidates score 0: 1 of 2" in capsys.readouterr().err


def test_a_workspace_given_as_a_network_is_recognised(capsys):
    printed_json(capsys, "align a.el b.el --candidates l.tsv --save work.alignviz")
    assert main(["align", "work.alignviz", "b.el"]) == 2
    assert "saved workspace" in capsys.readouterr().err


def test_forbidden_pairs_stay_out(capsys):
    assert (
        printed_json(capsys, "align a.el b.el --candidates l.tsv --forbid pin.tsv")["objective"]
        == 3.75
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("gone.el b.el", ["gone.el"]),
        ("torn.el b.el", ["torn.el", "line 3"]),
        ("empty.el b.el", ["empty.el"]),
        ("a.el b.el --candidates strangers.tsv", ["strangers.tsv"]),
        ("a.el b.el --method bp --gamma 2", ["--gamma", "at most 1"]),
        ("a.el b.el --threads many", ["--threads", "whole number"]),
        ("a.el b.el --fast", ["--fast", "alignviz align --help"]),
        ("a.el b.el l.tsv", ["l.tsv", "--candidates"]),
        ("a.el b.el --report -", ["Standard output"]),
        ("a.el b.el --pin pin.tsv --forbid pin.tsv", ["x ↔ p"]),
        ("a.el b.el --report nowhere/r.html", ["nowhere/r.html", "folder"]),
        ("a.el b.el --report a.el", ["a.el", "input"]),
        ("gone.el b.el --report r.pdf", ["report", ".pdf", ".html"]),
        ("gone.el b.el --save w.xlsx", ["workspace", ".xlsx", ".alignviz"]),
    ],
)
def test_bad_input_gets_one_message_and_damages_nothing(arguments, words, capsys, tmp_path):
    (tmp_path / "out.tsv").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["align", *arguments.split(), "-o", "out.tsv"]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert err.count("alignviz: ") == 1
    assert all(word in err for word in words), err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("command", ["align gone.el b.el", "report gone"])
def test_an_output_in_a_format_that_is_not_written_is_refused_before_any_reading(command, capsys):
    assert main([*command.split(), "-o", "figure.svg"]) == 2
    assert "cannot be written as .svg" in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "alignviz", "align", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--batch-size" in done.stdout
    assert "numpy" not in done.stderr


def signalled(number, more=""):
    """The exit status and last words of an endless run, once it shows progress."""
    program = (
        "import signal, sys; from alignviz.cli import main; sys.stderr.isatty = lambda: True; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())"
    )
    arguments = "align a.el b.el --candidates l.tsv --method bp --iterations 1000000000 -o out.tsv"
    with subprocess.Popen(
        [sys.executable, "-c", program, *arguments.split(), *more.split()], stderr=subprocess.PIPE
    ) as process:
        shown = b""
        while b"Belief propagation" not in shown:
            shown += (chunk := process.stderr.read1())
            assert chunk, shown
        process.send_signal(number)
        said = process.stderr.read().decode()
    assert "Traceback" not in said
    return process.returncode, said


def test_ctrl_c_exits_with_130_after_a_progress_bar(tmp_path):
    assert signalled(signal.SIGINT)[0] == 130
    assert not (tmp_path / "out.tsv").exists()


def test_sigterm_writes_the_best_so_far_and_exits_with_143():
    status, said = signalled(signal.SIGTERM, "--save w.alignviz")
    assert status == 143 and "Stopped early by SIGTERM" in said
    saved = alignviz.load("w.alignviz").result
    assert saved.stopped and saved.metrics.conserved_edges == 2
    assert alignviz.score("a.el", "b.el", "out.tsv").mapping == saved.mapping


def test_python_returns_the_users_own_nodes():
    a, b = nx.path_graph([(0, 0), (0, 1), (1, 1)]), nx.path_graph([7, "<b>", 9.5])
    a.add_node("alone")
    result = alignviz.align(a, b, pin={(0, 0): 7})
    assert result.mapping == {(0, 0): 7, (0, 1): "<b>", (1, 1): 9.5}
    assert result.unmatched == (["alone"], [])
    assert result.to_networkx().has_edge(((0, 0), 7), ((0, 1), "<b>"))
    assert "&lt;b&gt;" in result._repr_html_()
    assert alignviz.score(a, b, result.mapping).metrics.conserved_edges == 2


def test_every_public_name_exists():
    assert all(callable(getattr(alignviz, name)) for name in alignviz.__all__)
