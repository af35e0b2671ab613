"""Answers that outlast their workspace: through SSSOM, a new release, and a merge."""

import io
import json
import logging
from pathlib import Path

import pandas as pd
import pytest

import alignviz
from alignviz.cli import main
from alignviz.export.files import export_bytes
from alignviz.io.text.source import Upload
from alignviz.model.edits import Edit
from alignviz.workspace.file import to_bytes
from alignviz.workspace.format.decisions import decode_withheld, encode_withheld
from alignviz.workspace.format.fields import Damaged, Field
from alignviz.workspace.state import Workspace

PARTS = "body heart lung liver kidney spleen skin bone muscle nerve tail gland artery vein".split()  # noqa: SIM905


def obo(prefix, **changes):
    """Term i is called PARTS[i]. `changes` gives other stanzas for some, by their names."""
    stanzas = [
        changes.get(name, f"id: {prefix}:{i}\nname: {name}") + f"\nis_a: {prefix}:0" * (i > 0)
        for i, name in enumerate(PARTS)
    ]
    text = f"ontology: {prefix.lower()}\n" + "".join(f"\n[Term]\n{each}\n" for each in stanzas)
    return Upload(f"{prefix}.obo", text.encode())


def term(number, name, *more):
    return "\n".join([f"id: M:{number}", f"name: {name}", *more])


OLD, B = obo("M"), obo("H")
GONE, NEXT = "is_obsolete: true", "\nis_a: M:0\n\n[Term]\n"
NEW = obo(
    "M",
    lung=term(2, "pulmo"),
    liver=term(3, "liver", GONE, "replaced_by: M:30") + NEXT + term(30, "hepar"),
    kidney=NEXT.join([
        term(4, "kidney", GONE, "replaced_by: M:40", "replaced_by: M:41"),
        term(40, "left kidney"), term(41, "right kidney"),
    ]),
    spleen=term(5, "spleen", GONE),
    skin=term(60, "integument", "alt_id: M:6"),
    bone=term(70, "bone"),
)  # fmt: skip


def answered(author, *edits):
    """A workspace in which a program matched every term, and then someone answered."""
    pairs = {f"M:{i}": f"H:{i}" for i in range(len(PARTS))}
    workspace = Workspace.of(alignviz.score(OLD, B, pairs))
    workspace.author = author
    for edit in edits:
        workspace.add_edit(edit)
    return workspace


def pin(a, b, **record):
    return Edit("pin", (f"M:{a}",), (f"H:{b}",), **record)


def sssom(source, name="one.sssom.tsv", what="pairs"):
    return Upload(name, export_bytes(source, what, "sssom.tsv"))


def rows_of(file):
    lines = [line for line in file.data.decode().splitlines() if not line.startswith("#")]
    return pd.read_csv(io.StringIO("\n".join(lines)), sep="\t")


def applied(decisions, a=OLD, b=B, **keywords):
    return alignviz.align(a, b, method="isorank", decisions=decisions, **keywords)


@pytest.fixture(scope="module")
def review():
    return answered(
        "reviewer-1",
        *(pin(i, i, note=f'on {PARTS[i]}: "=1|2", é') for i in range(1, 8)),
        Edit("prune", ("M:8",), ("H:8",), note="=not muscle"),
        pin(9, 0, relation="broader", note="a part"),
        Edit("prune_nodes", ("M:10",), ("H:10",), note="tails differ"),
    )


@pytest.mark.parametrize("form", ["pairs", "decisions", "workspace", "object", "tsv", "xlsx"])
def test_every_answer_is_applied_moved_or_reported_in_a_new_release(review, form):
    if form in ("pairs", "decisions"):
        carrier = sssom(review, what=form)
    elif form in ("tsv", "xlsx"):
        carrier = Upload(f"d.{form}", export_bytes(review, "decisions", form))
    else:
        carrier = review if form == "object" else Upload("unnamed", to_bytes(review))
    result = applied(carrier, NEW)
    table = result.decisions()
    assert {(x.a, x.b): (x.answer, x.status) for x in table.itertuples()} == {
        ("M:1", "H:1"): ("exact", "applied"), ("M:2", "H:2"): ("exact", "moved"),
        ("M:30", "H:3"): ("exact", "moved"), ("M:4", "H:4"): ("exact", "ambiguous"),
        ("M:5", "H:5"): ("exact", "lost"), ("M:60", "H:6"): ("exact", "moved"),
        ("M:70", "H:7"): ("exact", "moved"), ("M:8", "H:8"): ("wrong", "applied"),
        ("M:9", "H:0"): ("broader", "applied"), ("M:10", None): ("no partner", "applied"),
        (None, "H:10"): ("no partner", "applied"),
    }  # fmt: skip
    records = {("reviewer-1", edit.time, edit.note) for edit in review.edits}
    assert set(zip(table.author, table.time, table.note, strict=True)) == records
    assert all(edit.time for edit in review.edits)

    pinned = result.pairs[result.pairs.pinned]
    assert set(pinned.a) == {"M:1", "M:2", "M:30", "M:60", "M:70"}
    assert result.mapping.get("M:8") != "H:8" and "M:10" not in result.mapping
    assert result.mapping["M:0"] == "H:0" and "M:9" in result.mapping
    assert list(result.questions().a[:6]) == ["M:40", "M:41", "M:2", "M:30", "M:60", "M:70"]
    said = " ".join(result.notices)
    assert "11 decisions: 5 applied, 4 moved, 1 lost and 1 ambiguous" in said
    assert "spleen (M:5) is obsolete" in said and "on spleen" in said


def test_what_was_not_applied_is_kept_for_the_next_time(review):
    result = applied(sssom(review), NEW)
    saved = alignviz.load(Upload("w.alignviz", to_bytes(result)))
    assert saved.result.decisions().equals(result.decisions())
    columns = ["a", "b", "answer", "author", "time", "note", "status", "change"]
    for carrier in (saved, sssom(saved, what="decisions")):
        assert applied(carrier, NEW).decisions()[columns].equals(result.decisions()[columns])


def test_two_reviewers_merge_with_one_conflict_shown(tmp_path, capsys):
    one = answered("reviewer-1", pin(1, 1), pin(2, 2, note="same organ"), pin(3, 3))
    two = answered("reviewer-2", pin(1, 1), pin(2, 4, note="see the atlas"), pin(5, 5))
    alignviz.write(one, first := tmp_path / "one.sssom.tsv")
    alignviz.save(two, second := tmp_path / "two.alignviz")
    for file in (OLD, B):
        (tmp_path / file.name).write_bytes(file.data)
    flags = ["--decisions", first, "--decisions", second, "--save", tmp_path / "both.alignviz"]
    command = ["align", tmp_path / OLD.name, tmp_path / B.name, "--method", "isorank", *flags]
    assert main(list(map(str, command))) == 0
    (line,) = [each for each in capsys.readouterr().err.splitlines() if "Conflict" in each]
    assert all(x in line for x in ("reviewer-1", "same organ", "reviewer-2", "see the atlas"))

    merged = alignviz.load(tmp_path / "both.alignviz")
    table = merged.result.decisions()
    assert list(table[table.conflict == 1].b) == ["H:2", "H:4"] and table.conflict.count() == 2
    assert set(table[table.a == "M:1"].author) == {"reviewer-1", "reviewer-2"}
    assert set(merged.result.pairs.query("pinned").a) == {"M:1", "M:3", "M:5"}
    assert applied(sssom(merged)).decisions().conflict.count() == 2

    settled = applied([first, second], pin={"M:2": "H:4"}, author="reviewer-3").decisions()
    assert dict(settled[settled.a == "M:2"][["author", "status"]].to_numpy()) == {
        "reviewer-1": "overruled", "reviewer-2": "applied", "reviewer-3": "applied",
    }  # fmt: skip


@pytest.mark.parametrize(
    ("other", "conflicts"),
    [
        (Edit("prune", ("M:1",), ("H:1",)), 2),
        (Edit("prune_nodes", (), ("H:1",)), 2),
        (pin(2, 1), 2),
        (pin(1, 1, relation="related"), 2),
        (pin(1, 2, relation="narrower"), 0),
        (Edit("prune", ("M:1",), ("H:2",)), 0),
    ],
)
def test_what_counts_as_a_conflict(other, conflicts):
    both = [answered("reviewer-1", pin(1, 1)), answered("reviewer-2", other)]
    for sources in (both, both[::-1]):
        table = applied(sources).decisions()
        assert (len(table), table.conflict.count()) == (2, conflicts)


def test_machine_pairs_stay_machine_pairs(review):
    def by_people(file):
        return rows_of(file).query("mapping_justification == 'semapv:ManualMappingCuration'")

    file = sssom(review)
    again = sssom(applied(None, pin=file, forbid=file, author="reviewer-2"))
    for each in (file, again):
        assert len(by_people(each)) == 11 and set(by_people(each).author_label) == {"reviewer-1"}
    scored = Upload("s.tsv", HEAD + b"M:1\tskos:exactMatch\t\tH:1\tsemapv:LexicalMatching\t0.5\n")
    result = alignviz.load(Upload("w", to_bytes(applied(None, pin=scored)))).result
    row = rows_of(sssom(result)).set_index("subject_id").loc["M:1"]
    assert (row.mapping_justification, row.confidence) == ("semapv:LexicalMatching", 0.5)
    assert result.decisions().empty
    disputed = applied(answered("reviewer-1", pin(1, 2)), pin=scored)
    assert disputed.mapping["M:1"] == "H:2"


def test_forbid_takes_only_rejections(review):
    edits = applied(None, forbid=sssom(review)).problem.edits
    assert {(x.kind, x.a, x.b) for x in edits} == {
        ("prune", ("M:8",), ("H:8",)), ("prune_nodes", ("M:10",), ("H:10",)),
    }  # fmt: skip
    assert not applied(None, forbid=sssom(answered("", pin(1, 1)))).problem.edits


HEAD = (
    b"subject_id\tpredicate_id\tpredicate_modifier\tobject_id\tmapping_justification\t"
    b"similarity_score\treviewer_label\treviewer_agreement\n"
)
FOREIGN = Upload("f.sssom.tsv", HEAD + b"""\
M:1\tskos:exactMatch\t\tH:1\tsemapv:LexicalMatching\t0.9\treviewer-1\t-0.8
M:2\tskos:exactMatch\t\tH:2\tsemapv:LexicalMatching\t0.8\treviewer-1\t1
M:3\tskos:exactMatch\t\tH:3\tsemapv:LexicalMatching\t0.4\treviewer-1\t0
M:4\tskos:exactMatch\t\tH:4\tsemapv:LexicalMatching\t0.7
H:4\tskos:exactMatch\tNot\tM:4\tsemapv:ManualMappingCuration
H:0\tskos:narrowMatch\t\tM:5\tsemapv:ManualMappingCuration
""")  # fmt: skip


def test_reviews_scores_and_rows_from_b_to_a():
    result = applied(FOREIGN, candidates=FOREIGN, scale_scores=False)
    assert {(x.a, x.b, x.answer, x.author) for x in result.decisions().itertuples()} == {
        ("M:1", "H:1", "wrong", "reviewer-1"), ("M:2", "H:2", "exact", "reviewer-1"),
        ("M:4", "H:4", "wrong", ""), ("M:5", "H:0", "broader", ""),
    }  # fmt: skip
    assert list(result.problem.candidates.weights) == [0.8, 0.4]


def test_a_label_alone_does_not_move_an_answer_to_another_term():
    head = b"subject_id\tpredicate_id\tobject_id\tobject_label\n"
    rows = b"M:1\tskos:exactMatch\thttp://example.org/third#7\theart\nM:2\tskos:exactMatch\tH:2\tliver\n"
    result = applied(Upload("f.tsv", head + rows))
    assert list(result.decisions().status) == ["ambiguous"] * 2 and not result.problem.edits


def test_the_sssom_package_accepts_an_export(review, tmp_path, caplog):
    from sssom.constants import SchemaValidationType as Check
    from sssom.parsers import parse_sssom_table
    from sssom.validators import validate

    names = ["http://example.org/größe#Herz_ä", "plain name", "http://example.org/x/(y)"]
    other = alignviz.align(
        [names[:2], names[1:]], B, method="isorank", pin={names[0]: "H:1"},
        forbid={names[1]: "H:2"}, author="0000-0000-0000-0000",
    )  # fmt: skip
    for source in (other, applied(review, NEW)):
        alignviz.write(source, path := tmp_path / "out.sssom.tsv")
        with caplog.at_level(logging.WARNING):
            parsed = parse_sssom_table(path)
        checks = [Check.JsonSchema, Check.PrefixMapCompleteness, Check.StrictCurieFormat]
        assert not any(x.results for x in validate(parsed, checks).values())
        assert len(parsed.df) == len(rows_of(sssom(source))) and not caplog.records
    lone = parsed.df[parsed.df.object_id == "sssom:NoTermFound"]
    assert list(lone.subject_label) == ["tail"]
    assert list(parsed.df[parsed.df.predicate_modifier == "Not"].subject_id) == ["M:8"]
    back = applied(sssom(other), other.problem.a).decisions()
    assert list(back.a) == names[1::-1] and set(back.status) == {"applied"}
    assert set(back.author) == {"https://orcid.org/0000-0000-0000-0000"}


def test_the_alignment_format_names_its_ontologies_and_keeps_relations():
    work = answered("", pin(9, 0, relation="broader"), pin(0, 1, relation="narrower"))
    data = export_bytes(work, format="rdf")
    assert b'<onto1><Ontology rdf:about="http://purl.obolibrary.org/obo/m' in data
    table = applied(None, pin=Upload("x.rdf", data)).decisions().query("answer != 'exact'")
    assert set(zip(table.a, table.answer, strict=True)) == {("M:9", "broader"), ("M:0", "narrower")}


def test_nobody_is_named_unless_they_say_so():
    result = applied(None, pin={"M:1": "H:1"})
    assert result.problem.edits == (Edit("pin", ("M:1",), ("H:1",)),)
    assert "author_label" not in rows_of(sssom(result))
    assert alignviz.load(Upload("w", to_bytes(answered("reviewer-1")))).author == ""


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (Upload("p.tsv", b"M:1\tH:1\n"), "goes after pin"),
        ({"M:1": "H:1"}, "not dict"),
        (Upload("d.tsv", b"a\tb\tanswer\nM:1\tH:1\tmaybe\n"), "line 2: 'maybe' is not an answer"),
        (Upload("w.alignviz", b"M:1\tH:1\n"), "not an alignviz workspace"),
    ],
)
def test_other_files_are_refused(source, said):
    with pytest.raises(alignviz.InputError, match=said):
        applied(source)


def test_an_old_workspace_opens_with_no_record_and_serves_as_decisions():
    path = Path(__file__).parents[1] / "workspace" / "version-1.alignviz"
    old = alignviz.load(path)
    assert {(x.relation, x.author, x.time, x.note) for x in old.edits} == {("exact", "", "", "")}
    new = applied(path, old.problem.a, old.problem.b)
    assert (new.problem.constraints.pins == old.problem.constraints.pins).all()
    assert set(new.decisions().status) == {"applied"}


@pytest.mark.parametrize(
    "damage",
    [{"answer": "maybe"}, {"options": [[0, 99]]}, {"options": [[0, None]]}, {"labels": []}],
)
def test_a_damaged_withheld_decision_is_refused(review, damage):
    problem = applied(review, NEW).problem
    row = json.loads(json.dumps(encode_withheld(problem)[0]))
    assert decode_withheld(Field([row], ""), problem) == problem.withheld[:1]
    with pytest.raises(Damaged):
        decode_withheld(Field([row | damage], ""), problem)
