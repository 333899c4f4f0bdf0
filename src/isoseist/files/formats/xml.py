"""XML as a small tree that knows its file and lines. Entities are refused, never expanded."""

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn
from xml.parsers import expat

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_line, located
from isoseist.files.tables.cells import MAX_NUMBER
from isoseist.files.text import MAX_NESTING, Text, read_bytes, too_deep

MAX_TAGS = 10_000_000


@dataclass(eq=False, slots=True)
class Element:
    """An element, with namespace prefixes dropped."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def located(self) -> AbstractContextManager[None]:
        return located(self.path, at_line(self.line))

    def refuse(self, code: str, /, **arguments: Any) -> NoReturn:
        raise InputError.from_code(code, file=self.path, where=at_line(self.line), **arguments)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str, *below: str) -> "Element":
        """The only child called `tag`; with more names, its only descendant along them."""
        matches = self.all(tag)
        if len(matches) != 1:
            self.refuse("xml_child_count", tag=self.tag, count=len(matches), child=tag)
        if below:
            return matches[0].one(*below)
        return matches[0]

    def allow_only(self, tags: Iterable[str] | None = None, attributes: Iterable[str] | None = None) -> None:
        """Refuse any other children or attributes, which the reader would otherwise silently ignore."""
        if tags is not None:
            tags = list(tags)
            for child in self.children:
                if child.tag not in tags:
                    child.refuse("xml_element_unsupported", tag=child.tag, tags=", ".join(tags))
        if attributes is not None:
            unsupported = self.attributes.keys() - set(attributes)
            if unsupported:
                self.refuse("xml_attribute_unsupported", name=min(unsupported), tag=self.tag)

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            self.refuse("xml_attribute_missing", tag=self.tag, name=name)
        return self.attributes[name].strip()

    def numbers(self, attribute: str | None = None) -> Floats:
        """The numbers in the element's text, or in one of its attributes."""
        text = self.text if attribute is None else self.attribute(attribute)
        try:
            values = np.array(text.split(), dtype=np.float64)
        except ValueError:
            values = np.empty(0)
        if not len(values) or not (np.abs(values) <= MAX_NUMBER).all():
            self.refuse("xml_numbers_expected", holder=attribute or f"<{self.tag}>", text=text.strip()[:60])
        return values

    def number(self, attribute: str | None = None) -> float:
        values = self.numbers(attribute)
        if len(values) != 1:
            self.refuse("xml_one_number_expected", holder=attribute or f"<{self.tag}>", count=len(values))
        return float(values[0])


def read_xml(path: Path) -> Element:
    """Read an XML file and return its root element."""
    with located(path):
        data = read_bytes(path)
        if data.count(b"<") > MAX_TAGS:
            raise InputError.from_code("xml_too_many_tags", limit=MAX_TAGS)
        return parse_xml(Text(data), path)


def checked_xml(path: Path) -> bytes:
    """The text of a file that our parser has accepted, in UTF-8, for another library's parser."""
    read_xml(path)
    return _without_declaration("".join(Text(read_bytes(path)).pieces())).encode()


def check_xml(text: Text, path: Path) -> None:
    """Refuse entities and deep nesting, and leave other errors to the library that will read the file."""
    try:
        parse_xml(text, path, takes=lambda _: True)
    except InputError as error:
        if not isinstance(error.__cause__, expat.ExpatError):
            raise


def new_parser() -> expat.XMLParserType:
    def refuse_entity(*_: object) -> None:
        raise InputError.from_code("xml_entities_declared")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    return parser


def _without_declaration(text: str) -> str:
    """Drop the XML declaration, because editors change a file's encoding without changing it."""
    return re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)


def parse_xml(text: Text, path: Path, takes: Callable[[Element], bool] = lambda _: False) -> Element:
    """Parse a document and return its root element.

    `takes` is called with each element as it closes. If it returns True the element is removed from the tree, which
    keeps the tree of a long file small.
    """
    parser = new_parser()
    parser.buffer_text = True
    document = Element("", {}, path, 1)
    open_elements, texts = [document], [list[str]()]

    def start(tag: str, attributes: dict[str, str]) -> None:
        kept = {name: value for name, value in attributes.items() if not name.startswith("xmlns") and ":" not in name}
        element = Element(tag.rpartition(":")[2], kept, path, parser.CurrentLineNumber)
        if len(open_elements) > MAX_NESTING:
            raise too_deep(path, at_line(element.line))
        open_elements[-1].children.append(element)
        open_elements.append(element)
        texts.append([])

    def end(_: str) -> None:
        open_elements[-1].text = "".join(texts.pop())
        if takes(open_elements.pop()) and len(open_elements) > 1:
            open_elements[-1].children.pop()
            texts[-1].clear()

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    with located(path):
        try:
            pieces = text.pieces()
            parser.Parse(_without_declaration(next(pieces)), False)
            for piece in pieces:
                parser.Parse(piece, False)
            parser.Parse("", True)
        except expat.ExpatError as error:
            reason, where = expat.ErrorString(error.code), at_line(error.lineno)
            if document.children:
                raise InputError.from_code("xml_invalid", where=where, reason=reason) from error
            raise InputError.from_code("xml_expected", where=where, reason=reason) from error
    return document.children[0]
