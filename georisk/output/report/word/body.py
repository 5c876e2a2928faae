"""The report's blocks as Word's paragraphs. Captions, references and the contents are fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import Twips

from georisk.language.words import Words, printable
from georisk.output import colours
from georisk.output.report.blocks import Bullets, Chapter, Figure, Heading, Link, ReportTable, Text
from georisk.output.report.cells import shown
from georisk.output.report.word.markup import field, field_end, field_start, paragraph, runs, tag
from georisk.output.report.word.styles import Styles
from georisk.output.report.word.tables import tables
from georisk.writers.rendering import WIDTH


@dataclass
class WordBody:
    document: Document
    styles: Styles
    words: Words
    width: int  # of the text, in twips
    pictures: Iterator[bytes]
    last_id: int = 100_000  # of bookmarks and pictures, well above the template's own

    def chapter(self, chapter: Chapter) -> Iterator[Any]:
        yield self._chapter_heading(chapter)
        for block in chapter.blocks:
            match block:
                case Heading():
                    unnumbered = [_unnumbered(), _flush()] if chapter.is_appendix else []
                    yield paragraph(self.styles["heading 2"], *runs(block.text), settings=unnumbered)
                case Text():
                    yield self._text(block)
                case Bullets():
                    yield from (paragraph(self.styles["List Bullet"], *runs(item)) for item in block.items)
                case Figure():
                    yield from self._figure(block)
                case ReportTable() if block.is_shown:
                    yield from self._table(block)

    def contents_heading(self) -> Any:
        return paragraph(self.styles["TOC Heading"], *runs(self.words.say("contents")))

    def contents(self, chapters: Sequence[Chapter], with_numbers: bool) -> Iterator[Any]:
        """As it stands until Word has updated it. A firm's template numbers its headings in its own way."""
        for chapter in chapters:
            label = f"{chapter.label}\u2002" if with_numbers or chapter.is_appendix else ""
            anchor = _bookmark(f"title_{chapter.key}")
            entry = [*runs(label + chapter.title), tag("r", tag("tab")), *field(f"PAGEREF {anchor} \\h", "")]
            content = [tag("hyperlink", *entry, anchor=anchor)]
            if chapter is chapters[0]:
                content[:0] = field_start('TOC \\o "1-1" \\h \\z')
            if chapter is chapters[-1]:
                content.append(field_end())
            stop = tag("tabs", tag("tab", val="right", leader="dot", pos=self.width))
            together = [] if chapter is chapters[-1] else [tag("keepNext")]
            yield paragraph(self.styles["toc 1"], *content, settings=[*together, stop])

    def _chapter_heading(self, chapter: Chapter) -> Any:
        title, settings = list(runs(chapter.title)), []
        if chapter.is_appendix:
            word = self.words.say("appendix")
            number = self._marked(chapter.key, field(f"SEQ {word} \\* ALPHABETIC", chapter.number))
            title = [*runs(f"{word}\u00a0"), *number, *runs("\u2002"), *title]
            new_page = [tag("pageBreakBefore")] if chapter.number == "A" else []
            settings = [*new_page, _unnumbered(), _flush()]
        return paragraph(
            self.styles["heading 1"], *self._marked(f"title_{chapter.key}", title), settings=settings
        )

    def _text(self, block: Text) -> Any:
        kind, _, verdict = block.style.partition(" ")
        content = list(runs(f"{block.lead} ", tag("b"))) if block.lead else []
        content += runs(block.text, *([tag("i")] if kind == "description" else []))
        for piece in block.references:
            if isinstance(piece, Link):
                # Only the number is a field: LibreOffice can lose the end of one that meets a line's end.
                word, space, number = piece.label.rpartition("\u00a0")
                content += [*runs(word + space), *field(f"REF {_bookmark(piece.anchor)} \\h", number)]
            else:
                content += runs(piece)
        if kind == "headline":
            colour = colours.VERDICT.get(verdict, colours.POPULATION)[1:]
            bar = tag("pBdr", tag("left", val="single", sz=36, space=6, color=colour))
            return paragraph(self.styles["georisk Headline"], *content, settings=[bar])
        settings = [tag("keepNext")] if kind == "description" else []
        return paragraph(self.styles["Body Text"], *content, settings=settings)

    def _figure(self, figure: Figure) -> Iterator[Any]:
        width = Twips(min(self.width, round(WIDTH * 1440)))
        picture = self.document.part.new_pic_inline(BytesIO(next(self.pictures)), width, None)
        picture.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        about = picture.find(qn("wp:docPr"))
        about.attrib.update({"id": str(self._next_id()), "descr": printable(figure.caption)})
        yield paragraph(self.styles["georisk Picture"], tag("r", tag("drawing", picture)))
        yield self._caption("figure", figure, [tag("keepNext", val=0)])

    def _table(self, table: ReportTable) -> Iterator[Any]:
        cells = shown(table, self.words)
        yield self._caption("table", table, [tag("keepNext"), tag("spacing", before=160, after=80)])
        parts = list(tables(cells, self.styles, self.width))
        for part in parts:
            yield part
            note = cells.footnote if part is parts[-1] else self.words.say("continued")
            # Even an empty one is needed: it sets the table apart from what follows.
            thin = [] if note else [tag("spacing", before=0, after=0, line=160, lineRule="exact")]
            yield paragraph(self.styles["georisk Table Note"], *runs(note), settings=thin)

    def _caption(self, kind: str, block: Figure | ReportTable, settings: list[Any]) -> Any:
        word = self.words.say(kind)
        number = self._marked(block.link.anchor, field(f"SEQ {word} \\* ARABIC", str(block.number)))
        content = [*runs(f"{word}\u00a0"), *number, *runs(f". {block.caption}")]
        return paragraph(self.styles["caption"], *content, settings=settings)

    def _marked(self, anchor: str, content: list[Any]) -> list[Any]:
        key = self._next_id()
        return [tag("bookmarkStart", id=key, name=_bookmark(anchor)), *content, tag("bookmarkEnd", id=key)]

    def _next_id(self) -> int:
        self.last_id += 1
        return self.last_id


def _bookmark(anchor: str) -> str:
    """Word hides the bookmarks that begin so, like those of its own cross-references."""
    return f"_Ref_{anchor}"


def _unnumbered() -> Any:
    return tag("numPr", tag("numId", val=0))


def _flush() -> Any:
    return tag("ind", left=0, firstLine=0)
