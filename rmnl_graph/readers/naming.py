"""Names for nodes that have both an id and a label."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from rmnl_graph.readers.base import Reading, counted, listed, shown

_ROUND_NUMBER = re.compile(r"\d(?:\.\d+)?e\+[01]\d(?=\0)")  # R writes 100000 as 1e+05


def name_nodes(ids: Sequence[str], labels: Sequence[str], reading: Reading) -> list[str]:
    """Give each node a name of its own: its label, with its id added if the label is shared.

    A node with an empty label goes by its id.
    """
    given = [label for label in labels if label]
    if 2 * len(set(given)) < len(given):
        reading.notes.append("most labels are shared, so the nodes are named by their ids")
        return list(ids)
    names = [label or id_ for id_, label in zip(ids, labels, strict=True)]
    uses = Counter(names)
    taken = set(names)
    shared = [i for i, name in enumerate(names) if uses[name] > 1 and labels[i]]
    for i in shared:
        while names[i] in taken:
            names[i] += f" ({ids[i]})"
        taken.add(names[i])
    if shared:
        reading.notes.append(
            f"the id was added to {counted(len(shared), 'node')} whose label is shared, "
            f"as in {shown(names[shared[0]])}"
        )
    return names


def note_look_alikes(names: Sequence[str], reading: Reading) -> None:
    """Point out names that differ only in case, a final point, or the form of a character."""
    folded = unicodedata.normalize("NFKC", "\0".join(names) + "\0").casefold()
    forms = folded.replace(".\0", "\0").split("\0")[:-1]
    if "e+" in folded:
        twins = {f"{float(name):.0f}": name for name in _ROUND_NUMBER.findall(folded)}
        present = set(forms)
        if pairs := [[name, k] for k, name in twins.items() if present >= {k, name}]:
            reading.doubts.append(
                f"{listed(pairs[0])} look like one node, but were kept apart: save the ids as text"
            )
    extra = len(forms) - len(set(forms))
    if extra and len(forms) == len(names):
        commonest = Counter(forms).most_common(1)[0][0]
        alike = [name for name, form in zip(names, forms, strict=True) if form == commonest]
        reading.notes.append(
            f"names that look alike were kept apart ({extra:,} in all), such as {listed(alike[:2])}"
        )


def two_mode_names(rows: Sequence[str], columns: Sequence[str], reading: Reading) -> list[str]:
    """Name two kinds of node, rows first, so that row 1 and column 1 stay two nodes."""
    if set(rows).isdisjoint(columns):
        reading.notes.append("two-mode network: rows and columns are different nodes")
        return [*rows, *columns]
    if reading.mode is not None:  # The chosen side keeps its names.
        sides, other = [list(rows), list(columns)], 1 - reading.mode
        kind = str(reading.facts.get(("source", "target")[other], ("row", "column")[other]))
        kind = re.sub(r"^column \d+$", ("source", "target")[other], kind)
        while not set(sides[0]).isdisjoint(sides[1]):
            sides[other] = [f"{kind} {name}" for name in sides[other]]
        reading.notes.append(f"two-mode network: the other side is named as in {sides[other][0]!r}")
        return sides[0] + sides[1]
    reading.notes.append("two-mode network: the nodes are named 'row ...' and 'column ...'")
    return [f"row {name}" for name in rows] + [f"column {name}" for name in columns]
