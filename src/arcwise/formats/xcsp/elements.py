"""XML elements, parsed only as far as the reader has asked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pyexpat import ErrorString, ExpatError, ParserCreate, errors
from typing import Final, NoReturn

from arcwise.base.errors import FormatError, ModelError, UnsupportedError
from arcwise.base.limits import exceeded, limits
from arcwise.formats.source import Source, excerpt

#: Any element may have these, and none changes what it means.
_NEUTRAL_ATTRIBUTES: Final = frozenset({"id", "class", "note"})
_CUT_OFF: Final = (
    errors.XML_ERROR_NO_ELEMENTS,
    errors.XML_ERROR_UNCLOSED_TOKEN,
    errors.XML_ERROR_PARTIAL_CHAR,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


class Element:
    """An element that may still be arriving. Its methods wait for what they need.

    They also make it the place that an error names.
    """

    __slots__ = ("_document", "attributes", "closed", "line", "offset", "pieces", "tag", "unread")

    def __init__(self, document: Document, tag: str, attributes: dict[str, str], line: int) -> None:
        self._document = document
        self.tag = tag
        self.attributes = attributes
        self.line = line
        #: How many pieces of its parent's text come before it.
        self.offset = 0
        self.pieces: list[str] = []
        self.unread: list[Element] = []
        self.closed = False

    def blame(self, lines_below: int = 0) -> None:
        self._document.source.line = self.line + lines_below

    def refuse(self, where: Element) -> NoReturn:
        self.blame()
        raise UnsupportedError(f"<{self.tag}> in <{where.tag}> is not supported")

    def allow(self, *names: str) -> None:
        """Refuse any other attribute that could change the meaning."""
        self.blame()
        for name, value in self.attributes.items():
            if name not in names and name not in _NEUTRAL_ATTRIBUTES and ":" not in name:
                raise UnsupportedError(f"{name}={excerpt(value)} on <{self.tag}> is not supported")

    def require(self, name: str) -> str:
        self.blame()
        if name not in self.attributes:
            raise ModelError(f"<{self.tag}> needs the attribute {name!r}")
        return self.attributes[name]

    def has_children(self) -> bool:
        while not self.unread and not self.closed:
            self._document.advance()
        return bool(self.unread)

    def children(self) -> Iterator[Element]:
        """Each child as it begins. None is kept, so a file of any length streams through."""
        check_budget = self._document.source.budget.check
        while self.has_children():
            arrived, self.unread = self.unread, []
            for child in arrived:
                check_budget()
                child.blame()
                yield child
        self.blame()
        if stray := "".join(self.pieces).strip():
            raise ModelError(f"the text {excerpt(stray)} does not belong in <{self.tag}>")

    def parts(self, *tags: str) -> dict[str, Element]:
        """The children by tag, of which each may appear once."""
        found: dict[str, Element] = {}
        for child in self.children():
            if child.tag not in tags:
                child.refuse(self)
            if found.setdefault(child.tag, child) is not child:
                raise UnsupportedError(f"a second <{child.tag}> in <{self.tag}> is not supported")
        return found

    def text(self, *attributes: str) -> str:
        """The content of an element that has no children, and no attributes but these."""
        if self.has_children():
            self.unread[0].refuse(self)
        self.allow(*attributes)
        return "".join(self.pieces)

    def mixed_text(self) -> str:
        """The content, with each child, which has to be empty, as the word `<tag>`."""
        self.allow()
        while not self.closed:
            self._document.advance()
        pieces = self.pieces.copy()
        for child in reversed(self.unread):
            if child.text().strip():
                child.refuse(self)
            pieces.insert(child.offset, f" <{child.tag}> ")
        return "".join(pieces)

    def text_or(self, tag: str) -> str:
        """The content, which may be wrapped in the one child `tag`."""
        self.allow()
        return (self.parts(tag)[tag] if self.has_children() else self).text()


class Document:
    def __init__(self, source: Source, chunks: Iterable[bytes]) -> None:
        self.source = source
        self._chunks = iter(chunks)
        self._top = Element(self, "", {}, 1)
        self._open = [self._top]
        self._started = False
        parser = self._parser = ParserCreate("utf-8" if source.transcoded else None)
        parser.buffer_text = True
        parser.buffer_size = 1 << 16
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.CommentHandler = self._keep_lines

    def root(self) -> Element:
        self._top.has_children()
        root = self._top.unread[0]
        root.blame()
        return root

    def finish(self) -> None:
        """Read to the end, where a checksum or a second root may yet show the file to be bad."""
        while not self._top.closed:
            self.advance()

    def advance(self) -> None:
        chunk = next(self._chunks, b"")
        self._top.closed = not chunk
        if not self._started:  # XML allows no blank before its declaration, but people leave one
            self._started, content = True, chunk.lstrip()
            if content.startswith(b"<?xml") and (end := content.find(b"?>") + 2) > 1:
                chunk = content[:end] + chunk[: -len(content)] + content[end:]
        try:
            self._parser.Parse(chunk, self._top.closed)
        except ExpatError as error:
            cause = f"bad XML: {ErrorString(error.code)}"
            if ErrorString(error.code) in _CUT_OFF:
                inside = self._open[-1].tag
                cause = "the file is cut off" + (f" inside <{inside}>" if inside else "")
            raise FormatError(self.source.name, error.lineno, cause) from None
        except (LookupError, ValueError) as error:
            raise FormatError(self.source.name, 1, f"{error}; save the file as UTF-8") from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(self, tag, attributes, self._parser.CurrentLineNumber)
        if len(self._open) > limits.depth:
            element.blame()
            raise exceeded("depth", "elements are nested too deeply")
        parent = self._open[-1]
        element.offset = len(parent.pieces)
        parent.unread.append(element)
        self._open.append(element)
        self._parser.CharacterDataHandler = element.pieces.append

    def _end(self, tag: str) -> None:
        self._open.pop().closed = True
        self._parser.CharacterDataHandler = self._open[-1].pieces.append

    def _keep_lines(self, comment: str) -> None:
        self._open[-1].pieces.append("\n" * comment.count("\n"))

    def _refuse_doctype(self, *declaration: object) -> None:
        self.source.line = self._parser.CurrentLineNumber
        raise ModelError("a DOCTYPE is not allowed: XCSP3 uses no DTD and no entities")
