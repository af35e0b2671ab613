"""What column headings mean."""

import re
from collections.abc import Sequence

from ..reading import Reading, examples, quote
from ..text.numbers import is_whole

# Words that tell the two ends apart, and mean nothing else.
_END_WORDS = """
    source/target source/destination source/dest source/sink source/dst src/dst src/tgt src/dest
    src/trg src/target from/to origin/destination head/tail bait/prey bait/hit query/subject
    query/target query/hit query/match query/reference qseqid/sseqid qacc/sacc qaccver/saccver
    subject/object parent/child pre/post presynaptic/postsynaptic sender/receiver sender/recipient
    regulator/target tf/target ligand/receptor citing/cited ego/alter
    von/nach quelle/ziel source/cible origen/destino
"""
# Marks that do so only beside one of the nouns: CKA1 and CKA2 are genes.
_END_MARKS = "1/2 0/1 a/b i/j u/v x/y one/two left/right first/second start/end"
_NOUN_WORDS = """
    node nodes vertex protein prot gene interactor id ids name names symbol label official entrez
    uniprot ensembl accession acc identifier item entity term concept class partner user actor
    person author neuron species organism network graph net column col string preferred
    systematic locus orf seq sequence index idx uri
"""
# These stand beside pre and post in connectomes, but are names in their own right elsewhere.
_CELL_WORDS = "body bodyid root pt cell skeleton skid segment synaptic"
_SCORE_WORDS = """
    bitscore bits combinedscore weight score similarity sim evalue eval expect confidence
    probability value
"""
_COUNT_WORDS = "count counts syncount synapses nsyn nsynapses synapsecount strength flow n"
_TYPE_WORDS = """
    type edgetype layer layerid relation relationtype relationship rel predicate property
    interaction interactiontype linktype synapsetype connectiontype kind
"""
# Numbers that say nothing of how strong a link is.
_LABEL_WORDS = """
    id ids suid key index time timestamp date year group orthogroup cluster taxon taxid pmid
    x y z position start end qlen slen qstart qend sstart send
"""
_ENDS = {tuple(pair.split("/")) for pair in _END_WORDS.split()}
_MARKS = {tuple(pair.split("/")) for pair in _END_MARKS.split()}
_NOUNS = set(_NOUN_WORDS.split())
_FILLERS = _NOUNS | set(_CELL_WORDS.split())
_SCORES = _SCORE_WORDS.split()


def _words(heading: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", heading[:80])]


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def name_columns(headings: Sequence[str], *, bare_marks: bool = True) -> tuple[int, int] | None:
    """The earliest two headings that are the two ends of something, such as source and target."""
    words = [_words(heading) if heading.isascii() else [] for heading in headings[:30]]
    for second in range(len(words)):
        for first in range(second):
            for left, right in ((first, second), (second, first)):
                if _are_ends(words[left], words[right], bare_marks):
                    return left, right
    return None


def _are_ends(left: list[str], right: list[str], bare_marks: bool) -> bool:
    telling = [[word for word in each if word not in _FILLERS] for each in (left, right)]
    if len(telling[0]) != 1 or len(telling[1]) != 1:
        return False
    pair = telling[0][0], telling[1][0]
    has_nouns = len(left) > 1 and len(right) > 1
    return pair in _ENDS or (
        pair in _MARKS and (has_nouns or (bare_marks and not is_whole(pair[0])))
    )


def are_nouns(headings: Sequence[str]) -> bool:
    """Whether the headings say what the columns hold, as "gene" and "partner" do."""
    return all(_words(heading) and set(_words(heading)) <= _NOUNS for heading in headings)


def score_column(headings: Sequence[str], taken: Sequence[int], evalues: bool) -> int | None:
    names = {plain(h): at for at, h in reversed(list(enumerate(headings))) if at not in taken}
    order = sorted(_SCORES, key=lambda word: not is_evalue(word)) if evalues else _SCORES
    return next((names[word] for word in order if word in names), None)


def weight_column(headings: Sequence[str], taken: Sequence[int]) -> int | None:
    found = score_column(headings, taken, False)
    return _first_among(_COUNT_WORDS, headings, taken) if found is None else found


def type_column(headings: Sequence[str], taken: Sequence[int | None] = ()) -> int | None:
    return _first_among(_TYPE_WORDS, headings, taken)


def _first_among(wanted: str, headings: Sequence[str], taken: Sequence[int | None]) -> int | None:
    names = {plain(h): at for at, h in reversed(list(enumerate(headings))) if at not in taken}
    return next((names[word] for word in wanted.split() if word in names), None)


def holds_labels(heading: str) -> bool:
    """Whether numbers under this heading are identifiers, dates, kinds or lengths."""
    last = _words(heading)[-1:]
    if {"len", "length"} & set(_words(heading)):
        return True
    return plain(heading) in _TYPE_WORDS.split() or bool(set(last) & set(_LABEL_WORDS.split()))


def describes_a_link(heading: str) -> bool:
    return plain(heading) in (*_TYPE_WORDS.split(), "weight", "score", "suid")


def may_hold_counts(heading: str) -> bool:
    return not re.search("score|confidence|probab|similar|bits|percent|ident", plain(heading))


def are_synaptic(left: str, right: str) -> bool:
    """Whether the headings themselves say that an edge runs one way."""
    return bool({"pre", "presynaptic"} & {*_words(left)}) and "post" in right.lower()


def is_evalue(heading: str) -> bool:
    return plain(heading) in ("evalue", "eval", "expect", "evalues")


def score_kind(heading: str) -> str | None:
    """A value of --score-kind, or None if the heading does not say, as "score" does not."""
    if plain(heading) in ("weight", "similarity", "bitscore", "bits"):
        return "similarity"
    if is_evalue(heading) or plain(heading) in ("pvalue", "pval", "qvalue", "padj", "fdr"):
        return "evalue"
    smaller_is_better = {"distance", "distances", "dist", "dissimilarity", "rank", "cost", "rmsd"}
    return "distance" if smaller_is_better & set(_words(heading)) else None


def wanted_columns(reading: Reading) -> list[str]:
    """The columns that the user chose, if any."""
    choice = reading.own("columns")
    if choice is None:
        return []
    wanted = [each.strip() for each in choice.split(",")]
    if len(wanted) not in (2, 3) or not all(wanted):
        raise reading.error(
            f"{reading.flag('columns')} cannot be {quote(choice)}",
            "Give two columns of names and perhaps one of scores, such as 1,2,5 or source,target.",
        )
    return wanted


def position(wanted: str, headings: Sequence[str]) -> int | None:
    for simplify in (str, plain):
        names = [simplify(heading) for heading in headings]
        if simplify(wanted) and simplify(wanted) in names:
            return names.index(simplify(wanted))
    return None


def chosen_columns(reading: Reading, headings: Sequence[str], width: int) -> list[int]:
    """Where the user's columns are, counted from 0."""
    found = []
    for wanted in wanted_columns(reading):
        at = int(wanted) - 1 if is_whole(wanted) else position(wanted, headings)
        if at is None or not 0 <= at < width:
            listed = ", ".join(map(quote, headings[:40]))
            raise reading.error(
                f"there is no column {quote(wanted)}",
                f"Give {reading.flag('columns')} numbers from 1 to {width}"
                + (f", or headings among {listed}." if headings else "."),
            )
        found.append(at)
    if len(set(found)) < len(found):
        raise reading.error(
            f"{reading.flag('columns')} names a column twice ({examples(wanted_columns(reading))})",
            "Give different columns.",
        )
    return found
