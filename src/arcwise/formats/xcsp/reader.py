"""Reading an XCSP3 instance: its sections, blocks, groups and slides."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from arcwise.base.errors import ModelError, UnsupportedError
from arcwise.formats.packer import Packer
from arcwise.formats.source import Source, excerpt
from arcwise.formats.xcsp.constraints import read_constraint
from arcwise.formats.xcsp.elements import Document, Element
from arcwise.formats.xcsp.extension import PlainTables
from arcwise.formats.xcsp.notes import Note, read_note
from arcwise.formats.xcsp.objectives import read_objectives
from arcwise.formats.xcsp.parts import Builder, flag
from arcwise.formats.xcsp.reification import take_reification
from arcwise.formats.xcsp.templates import Template, Terms
from arcwise.formats.xcsp.terms import conjunction
from arcwise.formats.xcsp.values import read_integer
from arcwise.formats.xcsp.variables import Declarations
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Expression
from arcwise.model.model import Model


class _Series(NamedTuple):
    """A group or a slide: a constraint, and each row of arguments with the element that has it."""

    template: Template
    build: Builder
    label: str | None
    rows: Iterator[tuple[Terms, Element]]


def read(source: Source) -> Model:
    document = Document(source, source.chunks())
    reader = _Reader(source)
    reader.read_instance(document.root())
    document.finish()
    if not reader.notes:
        return reader.model
    from arcwise.formats.xcsp.restoring import restore

    return restore(reader.model, reader.notes, source)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.model = Model()
        self.notes: dict[str, Note] = {}
        self._source = source
        self._declarations = Declarations(self.model, source.budget)
        self._packer = Packer(self.model, source.name)
        self._plain_tables = PlainTables(self.model.variables, self._packer, source.name)

    def read_instance(self, root: Element) -> None:
        if root.tag != "instance":
            raise ModelError(f"an XCSP3 file holds an <instance>, not <{root.tag}>")
        root.allow("format", "type", "xmlns")
        for name, known in (("format", ("XCSP3",)), ("type", ("CSP", "COP"))):
            if (value := root.attributes.get(name, known[0])) not in known:
                raise UnsupportedError(f"the {name} {excerpt(value)} is not supported")
        sections: dict[str, Callable[[Element], None]] = {
            "variables": self._read_variables,
            "constraints": self._read_block,
            "objectives": lambda section: read_objectives(section, self._declarations),
        }
        declared = False
        children = root.children()
        for section in children:
            declared |= section.tag == "variables"
            if section.tag in sections:
                sections[section.tag](section)
                self._packer.finish()
            elif section.tag in ("presentation", "domains") and not declared:
                from arcwise.formats.xcsp.version2 import read_sections

                read_sections(root, chain([section], children), self._declarations, self._source)
                return
            elif section.tag != "annotations":  # which only give hints
                section.refuse(root)
        if not declared:
            raise ModelError("the instance has no <variables>")

    def _read_variables(self, section: Element) -> None:
        section.allow()
        for element in section.children():
            if element.tag not in ("var", "array"):
                element.refuse(section)
            note = read_note(element)
            names = self._declarations.declare(element)
            if note is not None:
                self.notes.update(dict.fromkeys(names, note))

    def _read_block(self, block: Element) -> None:
        block.allow()
        for element in block.children():
            if element.tag == "block":
                self._read_block(element)
            elif element.tag == "group":
                self._post_all(element, self._read_group)
            elif element.tag == "slide":
                self._post_all(element, self._read_slide)
            elif element.tag != "extension" or not self._plain_tables.take(element):
                label, template = _label(element), Template(self._declarations)
                build = read_constraint(element, block, template)
                element.blame()
                template.check(())
                self._packer.add(self._rule(build(()), label, element))

    def _rule(self, term: Expression, label: str | None, place: Element) -> Constraint:
        return self.model.constraint(term, label, (self._source.name, place.line))

    def _post_all(self, element: Element, read: Callable[[Element], _Series]) -> None:
        """Post the constraints of a group or a slide: as one, if that is reified."""
        reification = take_reification(element, Template(self._declarations).fixed)
        series = read(element)
        if reification is None:
            self._post_each(series)
            return
        whole = conjunction(*(series.build(arguments) for arguments, _ in series.rows))
        element.blame()
        self._packer.add(self._rule(reification.on(whole), _label(element), element))

    def _post_each(self, series: _Series) -> None:
        template, build, label, rows = series
        declarations, fixed = self._declarations, template.fixed_variables()
        # A constraint that grows as it is built is built each time, so that the limit sees it.
        grows = False

        def rule(arguments: Terms, place: Element) -> Constraint:
            nonlocal grows
            before, term = declarations.expanded, build(arguments)
            grows |= declarations.expanded > before
            return self._rule(term, label, place)

        for arguments, place in rows:
            if grows:
                self._packer.add(rule(arguments, place))
            else:
                make = partial(rule, arguments, place)
                self._packer.add_instance(template, arguments, make, place.line, label, fixed)

    def _read_group(self, group: Element) -> _Series:
        group.allow()
        label = _label(group)
        children = group.children()
        first = next(children, None)
        if first is None or first.tag == "args":
            raise ModelError("a <group> begins with a constraint")

        def rows(template: Template) -> Iterator[tuple[Terms, Element]]:
            for row in children:
                if row.tag != "args":
                    row.refuse(group)
                yield template.arguments(row.text()), row

        return self._series(first, group, label or _label(first), rows)

    def _read_slide(self, slide: Element) -> _Series:
        slide.allow("circular")
        label = _label(slide)
        circular = flag(slide, "circular")
        *lists, last = list(slide.children()) or [slide]
        if not lists or any(each.tag != "list" for each in lists):
            raise ModelError("a <slide> holds one or more <list> and then a constraint")

        def rows(template: Template) -> Iterator[tuple[Terms, Element]]:
            width = template.arity if len(lists) == 1 else 1
            windows = [_windows(each, template, width, circular) for each in lists]
            for row in zip(*windows, strict=False):
                self._source.budget.check()
                slide.blame()
                yield [term for window in row for term in window], slide

        return self._series(last, slide, label or _label(last), rows)

    def _series(
        self,
        element: Element,
        parent: Element,
        label: str | None,
        rows: Callable[[Template], Iterator[tuple[Terms, Element]]],
    ) -> _Series:
        """Parse the constraint of a group or a slide. Its rows are checked as they are read."""
        template = Template(self._declarations)
        before = self._declarations.expanded
        build = read_constraint(element, parent, template)
        repeated = self._declarations.expanded - before

        def checked() -> Iterator[tuple[Terms, Element]]:
            for row in rows(template):
                template.check(row[0])
                if repeated:
                    self._declarations.count_expanded(repeated)
                yield row

        return _Series(template, build, label, checked())


def _label(element: Element) -> str | None:
    note = read_note(element)
    return element.attributes.get("id") if note is None else note.name


def _windows(element: Element, template: Template, width: int, circular: bool) -> Iterator[Terms]:
    terms = template.fixed_terms(element.text("offset", "collect"))
    offset = read_integer(element.attributes.get("offset", "1"))
    width = read_integer(element.attributes.get("collect", str(width)))
    if offset < 1 or width < 1:
        raise ModelError("a slide's offset and window must be 1 or more")
    if circular and width > len(terms):
        raise ModelError("the window of a circular slide is longer than its list")
    starts = range(0, len(terms) if circular else len(terms) - width + 1, offset)
    template.declarations.count_expanded(len(starts) * width)
    for start in starts:
        yield [terms[index % len(terms)] for index in range(start, start + width)]
