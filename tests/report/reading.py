"""A report, read back as a reader sees it."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import georisk
from georisk.output import report
from georisk.output.report import page, sections
from georisk.output.report.blocks import Figure, Report, ReportTable
from georisk.writers.second_process import SecondProcess


class Page(HTMLParser):
    """`.text`, with exponents after a ^, and `.tags`. `.prose` leaves out keys, warnings and sources."""

    def __init__(self, html):
        super().__init__()
        self.text, self.prose, self.tags, self._open = "", "", set(), []
        self.feed(html.replace("<sup>", "^").replace("</sup>", "").replace("<wbr>", ""))
        self.text, self.prose = (re.sub(r"\s+", " ", each) for each in (self.text, self.prose))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag not in ("meta", "img"):
            quoted = tag != "html" and "lang" in dict(attrs)
            self._open.append((tag, quoted or dict(attrs).get("class") in ("code", "checksum")))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        if self._open and self._open[-1][0] != "style":
            self.text += f" {data}"
            self.prose += "" if any(quoted for _, quoted in self._open) else f" {data}"


class Read(Page):
    """The report of a study, without the cost of drawing its figures."""

    def __init__(self, tables):
        self.results = georisk.run(georisk.Study(tables))
        self.report = made = Report(self.results.study, self.results)
        self.chapters = {chapter.key: chapter for chapter in sections.chapters(made)}
        blocks = [block for chapter in self.chapters.values() for block in chapter.blocks]
        self.figures = [block for block in blocks if isinstance(block, Figure)]
        self.tables = {block.title: block for block in blocks if isinstance(block, ReportTable)}
        super().__init__(page.text(made, list(self.chapters.values()), [b""] * len(self.figures)))


def written(tables, folder):
    results = georisk.run(georisk.Study(tables))
    folder.mkdir(parents=True, exist_ok=True)
    report.begin(results.study, results, folder, SecondProcess())()
    return folder


def svg_texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]
