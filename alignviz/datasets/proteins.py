"""Converting the protein networks."""

import json
import lzma
from collections import defaultdict

from .r_data import read_data_frames
from .tables import Files, renamed, rows_of, table

YEAST_TAXON = 4932


def yeast_human(originals: Files) -> Files:
    files = {name: originals[name] for name in ("yeast.el", "human.el", "blast.tsv.xz")}
    yeast, human = (set(originals[name].decode().split()) for name in ("yeast.el", "human.el"))
    for species, proteins in (("yeast", yeast), ("human", human)):
        rows = (
            (node["name"], "|".join(sorted(terms)))
            for node in json.loads(originals[f"{species}-go"])["nodes"]
            if node["name"] in proteins and (terms := {term.strip() for term in node["go"]} - {""})
        )
        for name, content in table(f"{species}-go.tsv.xz", "node go", rows).items():
            files[name] = lzma.compress(content)

    hcop = read_data_frames(originals["orthologues"])["orthologs_df"]
    genes = zip(
        hcop["taxon_id"], hcop["symbol"], hcop["ensembl"], hcop["human_symbol"], strict=True
    )
    # The network calls some yeast proteins by their systematic names.
    pairs = (
        (symbol if symbol in yeast else systematic, partner)
        for taxon, symbol, systematic, partner in genes
        if taxon == YEAST_TAXON
    )
    return files | table(
        "orthologues.tsv", "a b", ((a, b) for a, b in pairs if a in yeast and b in human)
    )


def noisy_yeast(originals: Files) -> Files:
    files = table("base.el", "", rows_of(originals["base"]))
    for noise in ("05", "25"):
        edges = rows_of(originals[noise])
        names = renamed((node for edge in edges for node in edge), f"p{noise}_")
        files |= table(f"noise{noise}.el", "", ((names[u], names[v]) for u, v in edges))
        files |= table(f"truth{noise}.tsv", "", names.items())
    return files


def napabench(originals: Files) -> Files:
    """Two proteins are true partners if they are in the same functional group."""
    files: Files = {}
    names: dict[str, str] = {}
    for side in "ab":
        edges = rows_of(originals[f"{side}-edges"])
        names |= renamed((node for edge in edges for node in edge), side)
        files |= table(f"{side}.tsv", "source target", ((names[u], names[v]) for u, v in edges))
    scores = ((names[a], names[b], score) for a, b, score in rows_of(originals["scores"]))
    members = defaultdict(list)
    for b, group in rows_of(originals["b-groups"]):
        members[group].append(names[b])
    truth = ((names[a], b) for a, group in rows_of(originals["a-groups"]) for b in members[group])
    return files | table("candidates.tsv", "a b score", scores) | table("truth.tsv", "a b", truth)
