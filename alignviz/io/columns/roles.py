"""What role a column has: the one table that every tabular input is read by."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...model.arrays import Mask
from ..links import Ends
from ..text.numbers import readings

# The headings of each role, the best first. Case and punctuation are ignored. ~word stands for any
# heading with that word in it, and -word for any that ends in it.
_HEADINGS = {
    "score": """bitscore bits combinedscore weight score similarity sim evalue eval expect
        confidence probability value""",
    "count": """weight count counts syncount synapses nsyn nsynapses synapsecount strength flow n
        freq""",
    "type": """type edgetype layer layerid predicate relation relationtype relationship rel property
        interaction interactiontype linktype synapsetype connectiontype kind metaedge""",
    # Scores that do not add up, and the values of --score-kind.
    "measure": """~score ~scores bitscore combinedscore ~bits ~confidence ~probability ~similarity
        ~percent ~identity pident""",
    "similarity": "weight similarity bitscore bits",
    "evalue": "evalue eval expect evalues pvalue pval qvalue padj fdr",
    "distance": "~distance ~distances ~dist ~dissimilarity ~rank ~cost ~rmsd",
    # Numbers that say nothing of how strong a link is.
    "label": """-id -ids -suid -key -index -time -timestamp -date -year -group -orthogroup -cluster
        -taxon -taxid -pmid -x -y -z -position -start -end qlen slen qstart qend sstart send ~len
        ~length""",
    "of a synapse": "~x ~y ~z ~position ~cleft ~connector size confidencepre confidencepost",
    "serial": "id suid index no row edge edgeid",
    "row counter": "unnamed0 x",
    "not a name": "weight score suid prepost",
    "partner": "~partner",
    "query": "qseqid qacc qaccver queryid queryacc queryaccver",
    "subject": "sseqid sacc saccver subjectid subjectids subjectacc subjectaccver",
    "edge name": "name sharedname",
    "candidates": "-candidates -cands",
    "attribute": "attribute predicate property key variable",
    "group": "group orthogroup hog cluster family groupid clusterid",
    "network": "network species dataset organism",
    "node": "node gene protein neuron member geneid proteinid nodeid",
    "id": "-idx -index -id bodyid",
    "negated": "negated negation isnegated negative isnegative",
    "verdict": "label match ismatch matched gold truth groundtruth correct iscorrect",
    "relation": "relation predicate predicateid",
    "prepost": "prepost",
    "direction": "direction directed isdirected",
}
ROLES = {role: headings.split() for role, headings in _HEADINGS.items()}


class Flag(NamedTuple):
    """A column has such a role only if it holds nothing but these values."""

    marked: Collection[str]
    """The row says no, or for a direction, runs from its second name to its first."""
    others: Collection[str]


_TRUE, _FALSE = ("1", "true", "t", "yes", "y"), ("0", "false", "f", "no", "n")
FLAGS = {
    "negated": Flag((*_TRUE, "not"), _FALSE),
    "verdict": Flag((*_FALSE, "-1", "non-match", "no match", "nonmatch"), (*_TRUE, "match")),
    "relation": Flag(
        ("<", ">", "<=", ">=", "%", "!=", "broadmatch", "narrowmatch", "relatedmatch", "subclassof",
         "differentfrom", "disjointwith"),
        ("=", "==", "exactmatch", "closematch", "equivalentclass", "equivalent", "sameas"),
    ),
    # neuprintr and others list a neuron beside its partners on either side.
    "prepost": Flag(("0", "pre"), ("1", "post")),
    "direction": Flag(
        ("upstream", "in", "input", "inputs", "incoming"),
        ("downstream", "out", "output", "outputs", "outgoing"),
    ),
}  # fmt: skip

# Words that tell the two ends apart, and mean nothing else. The first also declare a direction.
_ONE_WAY = ("pre/post", "presynaptic/postsynaptic", "subject/object", "head/tail")
_ENDS = """
    source/target source/destination source/dest source/sink source/dst src/dst src/tgt src/dest
    src/trg src/target from/to origin/destination bait/prey bait/hit query/subject query/target
    query/hit query/match query/reference qseqid/sseqid qacc/sacc qaccver/saccver parent/child
    sender/receiver sender/recipient regulator/target tf/target ligand/receptor citing/cited
    ego/alter ltable/rtable von/nach quelle/ziel source/cible origen/destino
"""
# Marks that do so only beside one of the nouns: CKA1 and CKA2 are genes.
_MARKS = "1/2 0/1 a/b i/j u/v x/y one/two left/right first/second start/end"
_NOUN_WORDS = """
    node nodes vertex protein prot gene interactor id ids name names symbol label official entrez
    uniprot ensembl accession acc identifier item entity term concept class partner user actor
    person author neuron species organism network graph net column col string preferred
    systematic locus orf seq sequence index idx uri level var
"""
# These stand beside pre and post in connectomes, but are names in their own right elsewhere.
_CELL_WORDS = "body bodyid root pt cell skeleton skid segment synaptic"
_PAIRS, _MARKED = {*_ONE_WAY, *_ENDS.split()}, {*_MARKS.split()}
_NOUNS = {*_NOUN_WORDS.split()}
_FILLERS = _NOUNS | {*_CELL_WORDS.split()}
# Cytoscape's namespaces, as in stringdb::score, and Neo4j's weight:int and :END_ID(Body-ID).
_DECORATION = re.compile(r"^\w+::|:(?:int|long|float|double|string|boolean)$|(?<=_ID)\(.*\)$")


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _words(heading: str) -> list[str]:
    bare = _DECORATION.sub("", heading[:80])
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", bare)]


def find(headings: Sequence[str], *roles: str, taken: Collection[int | None] = ()) -> int | None:
    """The column that best has the first of these roles that any has."""
    places: dict[str, int] = {}
    for at, heading in enumerate(headings[:200]):
        words, whole = _words(heading), plain(_DECORATION.sub("", heading))
        forms = [whole, *(f"~{x}" for x in words), *(f"-{x}" for x in words[-1:])]
        places = places if at in taken else dict.fromkeys(forms, at) | places
    return next((places[each] for role in roles for each in ROLES[role] if each in places), None)


def has(heading: str, *roles: str) -> bool:
    return find([heading], *roles) is not None


def flag_value(cell: object) -> str:
    """As `FLAGS` spells it: 1 for 1.0, and exactmatch for skos:exactMatch."""
    text = re.split("[:#]", str(cell))[-1].lower()
    return next((f"{number:g}" for number in readings(text).values()), text)


def marked(column: Ends, role: str) -> Mask:
    return column.mapped(lambda cell: flag_value(cell) in FLAGS[role].marked)


def score_kind(heading: str) -> str | None:
    """None if the heading does not say, as "score" does not."""
    return next((kind for kind in ("similarity", "evalue", "distance") if has(heading, kind)), None)


def _telling(heading: str) -> str:
    words = [word for word in _words(heading) if word not in _FILLERS]
    return words[0] if len(words) == 1 and heading.isascii() else ""


def end_pairs(headings: Sequence[str], bare_marks: bool = True) -> Iterator[tuple[int, int]]:
    """Any two headings that are the ends of something, such as source and target."""
    words = {at: word for at, heading in enumerate(headings[:30]) if (word := _telling(heading))}
    for ends in (each for y in words for x in words if x < y for each in ((x, y), (y, x))):
        pair = f"{words[ends[0]]}/{words[ends[1]]}"
        if pair in _PAIRS:
            yield ends
        elif pair in _MARKED:
            has_nouns = all(len(_words(headings[at])) > 1 for at in ends)
            yield from [ends] * (has_nouns or (bare_marks and not pair[0].isdigit()))


def name_columns(headings: Sequence[str], *, bare_marks: bool = True) -> tuple[int, int] | None:
    return next(end_pairs(headings, bare_marks), None)


def are_nouns(headings: Sequence[str]) -> bool:
    """Whether the headings say what the columns hold, as "gene" and "partner" do."""
    return all(_words(heading) and set(_words(heading)) <= _NOUNS for heading in headings)


def are_synaptic(left: str, right: str) -> bool:
    return bool({"pre", "presynaptic"} & {*_words(left)}) and "post" in right.lower()


def are_one_way(left: str, right: str) -> bool:
    is_neo4j = ":START_ID" in left and ":END_ID" in right
    return (
        is_neo4j or are_synaptic(left, right) or f"{_telling(left)}/{_telling(right)}" in _ONE_WAY
    )
