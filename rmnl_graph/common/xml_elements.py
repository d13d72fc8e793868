"""Reading XML of any size, an element at a time. No entity is expanded, and no DTD is fetched."""

from collections.abc import Callable, Container, Iterable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

MAX_NESTING = 200
# The nearest element of each tag that lies around another.
Around = dict[str, Element]


def elements(
    pieces: Iterable[str | bytes],
    root: str,
    wanted: Container[str],
    refusal: Callable[[str, int], Exception],
    encoding: str | None = None,
) -> Iterator[tuple[Element, int, Around]]:
    """Yield the wanted elements as they close, with their lines. Their parents do not keep them.

    Tags lose their prefixes, since real files get namespaces wrong. What lies in a `data` element
    is content, and never wanted. `refusal` makes the error for a line and a fault ("is cut short").
    """
    parser, builder = expat.ParserCreate(encoding), TreeBuilder()
    unclosed: list[tuple[Element, int]] = []
    finished: list[tuple[Element, int, Around]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], parser.CurrentLineNumber
        if not unclosed and tag.lower() != root:
            raise refusal(f"starts with <{tag[:50]}>, not <{root}>", line)
        if len(unclosed) >= MAX_NESTING:
            raise refusal(f"is nested more than {MAX_NESTING} deep, the limit", line)
        unclosed.append((builder.start(tag, attributes), line))

    def end(name: str) -> None:
        element, line = unclosed.pop()
        builder.end(element.tag)
        if element.tag in wanted:
            around = {outer.tag: outer for outer, _ in unclosed}
            if unclosed and "data" not in around:
                finished.append((element, line, around))
                del unclosed[-1][0][-1]

    def refuse_entity(*_: object) -> None:
        raise refusal("uses entities, which are never expanded", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    problem = "is malformed"
    try:
        for piece in pieces:
            parser.Parse(piece)
            yield from finished
            finished.clear()
        problem = "is cut short"
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise refusal(f"{problem} ({expat.ErrorString(error.code)})", error.lineno) from None
    yield from finished
