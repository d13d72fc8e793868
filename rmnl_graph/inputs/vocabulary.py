"""What the names of columns and attributes say about their content."""

import re
import unicodedata
from collections.abc import KeysView, Sequence
from itertools import product
from typing import NamedTuple


def _words(text: str) -> KeysView[str]:
    """Return the words of a text as a set that keeps their order."""
    return dict.fromkeys(text.split()).keys()


# Best first. Each is compared with a whole name, less its case and punctuation.
_WEIGHTS = _words(
    "weight weights edgeweight gewicht poids peso combinedscore score strength value similarity "
    "bitscore confidence correlation count counts frequency freq rating wt w n"
)
_WEIGHT_WORDS = ["weight", "score", "strength", "similarity", "correlation", "count"]
_NEVER_WEIGHTS = _words(
    "id ids uid suid uuid key index idx row no nr number pmid pubmed code zip taxon taxid "
    "organism year years yr jahr date datum time timestamp ts unixts t day month week period "
    "wave season episode book chapter start end since created type kind class category group "
    "cluster layer label name sign rank distance dist length cost p q pval pvalue qvalue padj "
    "fdr evalue betweenness unnamed plot site transect block replicate rep trial session round"
)
_ROLES = [
    tuple(pair.split("/"))
    for pair in _words(
        "source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination "
        "source/dest origin/destination origin/dest sender/receiver sender/recipient ego/alter "
        "bait/prey regulator/target tf/target parent/child citing/cited head/tail start/end "
        "query/subject query/target qseqid/sseqid ligand/receptor follower/followee "
        "caller/callee quelle/ziel von/nach source/cible origen/destino origem/destino "
        "fromnode/tonode fromnodeid/tonodeid sourceid/targetid sourcenode/targetnode "
        "send/receive actor/recipient actor/receiver initiator/recipient initiator/receiver "
        "giver/receiver donor/recipient winner/loser nominator/nominee"
    )
]
_ORDINALS = [("1", "2"), ("a", "b"), ("i", "j"), ("u", "v"), ("x", "y"), ("one", "two")]
_NODE_WORDS = _words(
    "node vertex gene protein interactor id name label symbol person actor character user "
    "author item entity species word member student friend partner v var col column"
)
LABELS = _words("symbol label name")
_OTHER_HEADINGS = _words(
    "source target from to interaction relation relationship edge neighbors neighbours friends "
    "drug disease pathway compound chemical mirna term movie paper event plant pollinator host"
)
# What people attend, buy or write: the second side of two-mode data.
_SECOND_MODES = _words(
    "item movie film product event paper article book song track tag word term venue board "
    "company bill course project club topic"
)
_NOT_ENDS = (_NEVER_WEIGHTS | {*_WEIGHT_WORDS, "tax", "pos", "position", "age"}) - _NODE_WORDS
_NOMINATIONS = re.compile("nom|friend|choice|alter|peer|neighbo|contact|partner")
_LONGEST_NAME = 200
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")


class EndColumns(NamedTuple):
    """Two columns whose names differ in one word, as gene_a and gene_b do."""

    source: int
    target: int
    stem: tuple[str, ...]  # the words that they share
    by_role: bool  # source and target, say, as against 1 and 2


def words(name: str) -> list[str]:
    """Split a name such as FromNodeId or node1_id into lower-case words."""
    return [word.lower() for word in _WORD.findall(name, 0, _LONGEST_NAME)]


def as_seen(text: str) -> str:
    """Give one spelling to texts that differ only in how accents and spaces are encoded."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def plain(name: str) -> str:
    """Drop a name's case, its punctuation and a Cytoscape namespace such as stringdb::."""
    return "".join(words(name.rpartition("::")[2]))


def weight_names(names: Sequence[str]) -> list[int]:
    """Return the positions of the names that mean a weight, best first."""
    plains = [plain(name) for name in names]
    whole = [i for weight in _WEIGHTS for i, name in enumerate(plains) if name == weight]
    parts = [
        i
        for word in _WEIGHT_WORDS
        for i, name in enumerate(names)
        if word in words(name) and not never_weight(name)
    ]
    return list(dict.fromkeys(whole + parts))


def never_weight(name: str) -> bool:
    """Tell whether a name means a time, an id, a class, or a value where smaller is closer."""
    parts = words(name)
    if parts[:2] == ["number", "of"]:
        return False
    return not _NEVER_WEIGHTS.isdisjoint([*parts, plain(name)])


def is_distance(name: str) -> bool:
    """Tell whether a name means a distance."""
    return not {"distance", "distances", "dist"}.isdisjoint(words(name))


def is_label(name: str) -> bool:
    """Tell whether a column's name says that it holds the names of things."""
    return not LABELS.isdisjoint(words(name))


def is_heading(name: str) -> bool:
    """Tell whether a cell is a word that heads columns."""
    word = plain(name)
    known = word in _NODE_WORDS or word in _OTHER_HEADINGS or word in _NEVER_WEIGHTS
    return len(word) > 1 and (known or word in _WEIGHTS)


def nomination_columns(names: Sequence[str]) -> list[tuple[list[int], float]]:
    """Return each run such as friend1, friend2, with the share of the nodes that it must name."""
    runs: dict[str, list[int]] = {}
    for k, name in enumerate(map(plain, names[:500])):
        if (stem := re.sub(r"\d+", "", name, count=1)) != name and len(stem) > 1:
            runs.setdefault(stem, []).append(k)
    return [
        (run, 0.6 if len(run) == 2 else 0 if _NOMINATIONS.search(stem) else 0.3)
        for stem, run in runs.items()
        if run[0] and len(run) + bool(_NOMINATIONS.search(stem)) > 2
        if not any(pair.by_role for pair in end_columns(names))
    ]


def are_two_kinds(first: str, second: str) -> bool:
    """Tell whether two columns name different kinds of node, as user_id and item_id do."""
    kinds = [_SECOND_MODES & words(name) for name in (first, second)]
    return kinds[0] != kinds[1] and not end_columns([first, second])


def is_node_stem(stem: Sequence[str]) -> bool:
    """Tell whether words such as "gene" speak of nodes."""
    return not _NODE_WORDS.isdisjoint(stem)


def end_columns(names: Sequence[str]) -> list[EndColumns]:
    """Return the pairs of columns that may hold an edge's two ends, best first."""
    split = [tuple(words(name)) for name in names[:200]]
    position = {name: i for i, name in reversed(list(enumerate(split)))}
    pairs = []
    for i, name in enumerate(split):
        for (k, word), marks in product(enumerate(name), _ROLES + _ORDINALS):
            if word != marks[0]:
                continue
            j = position.get((*name[:k], marks[1], *name[k + 1 :]))
            stem, by_role = name[:k] + name[k + 1 :], marks in _ROLES
            if j is None or not _NOT_ENDS.isdisjoint(stem):
                continue
            if max(i, j) <= 2 or (by_role and word != "start") or is_node_stem(stem):
                pairs.append(EndColumns(i, j, stem, by_role))
    return sorted(pairs, key=lambda p: (bool(p.stem) or not p.by_role, max(p.source, p.target)))
