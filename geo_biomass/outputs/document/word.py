"""A Word document on A4, with numbered captions and tables that keep their look when pasted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZipFile

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_LINE_SPACING
from docx.image.image import Image
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from geo_biomass.core.text import printable
from geo_biomass.outputs.archives import FIXED_TIME, write_zip
from geo_biomass.outputs.document.paging import Block, Float, Strip, line_count, places_for
from geo_biomass.outputs.text import shortened

_PAGE_MM, _MARGIN_MM = (210, 297), 20
_TEXT_WIDTH_PT, _TEXT_HEIGHT_PT = (Mm(side_mm - 2 * _MARGIN_MM).pt for side_mm in _PAGE_MM)
_TALLEST_PICTURE_PT = _TEXT_HEIGHT_PT - 45  # which leaves room for its caption
_RULE_PT, _CELL_MARGINS_PT = 0.5, 7
_MOST_ROWS_KEPT_TOGETHER = 10
_W = nsdecls("w")
_SIDES = ("top", "left", "bottom", "right", "insideH", "insideV")
_TABLE_LOOK = (
    "<w:tblBorders>"
    + "".join(f'<w:{side} w:val="single" w:sz="4" w:color="999999"/>' for side in _SIDES)
    + '</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/>'
    '<w:right w:w="70" w:type="dxa"/></w:tblCellMar>'
)


class _Look(NamedTuple):
    size_pt: float
    line_pt: float  # more than the type needs, so that every program gives a line the same height
    before_pt: float
    after_pt: float = 0
    is_bold: bool = False


# Programs differ on whether the spaces after and before two paragraphs add up, so no two of these meet.
_STYLES = {
    "Normal": _Look(9, 12, 6),
    "Title": _Look(20, 26, 0, is_bold=True),
    "Heading 1": _Look(14, 18, 20, is_bold=True),
    "Heading 2": _Look(11, 14, 14, is_bold=True),
    "Lead": _Look(9, 12, 10, is_bold=True),
    "Caption": _Look(8, 11, 10, is_bold=True),
    "Note": _Look(7, 9.5, 4),
    "Cell": _Look(7, 9.5, 1.5, 1.5),
    "Gap": _Look(2, 4, 0),
}
_LEADING_STYLES = ("Heading 1", "Heading 2", "Lead")


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    is_heading: bool = False
    is_bold: bool = False
    is_alert: bool = False
    span: int = 1


class _Picture(NamedTuple):
    png: bytes
    title: str
    place: Float


class Word:
    """Takes the text in order, and sets the pictures among it when it is saved."""

    def __init__(self, title: str) -> None:
        self._document = docx.Document()
        self._numbers: Counter[str] = Counter()
        self._blocks: list[tuple[str, Block]] = []
        self._pictures: list[_Picture] = []
        self._headings: list[str | None] = []  # those now open, or None once one has been written
        self._section_start = 0
        self._end = self._document.element.body.sectPr
        section = self._document.sections[0]
        section.page_width, section.page_height = map(Mm, _PAGE_MM)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(
            _MARGIN_MM
        )
        self._style_ids = {
            name: _restyled(self._document.styles, name, look) for name, look in _STYLES.items()
        }
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer._p.append(parse_xml(_field("PAGE", 1)))
        about = self._document.core_properties
        about.title, about.author, about.comments = shortened(printable(title), 250), "geo-biomass", ""
        about.created = about.modified = FIXED_TIME

    @contextmanager
    def headed(self, title: str) -> Iterator[None]:
        """A chapter, or inside one a section. Its heading is written only if something comes under it."""
        self._headings.append(title)
        yield
        self._headings.pop()

    def paragraph(self, text: str, style: str = "Normal") -> None:
        if text:
            self._open_headings()
            self._add([self._paragraph(style, text, keeps_next=style in _LEADING_STYLES)])

    def picture(self, png: bytes, title: str) -> None:
        self._open_headings()
        image = Image.from_blob(png)
        height_pt = image.height.pt * min(1, _TEXT_WIDTH_PT / image.width.pt)
        caption_pt = (
            self._paragraph("Caption", f"Figure 10. {title}")[1].height_pt + _STYLES["Normal"].before_pt
        )
        place = Float(min(height_pt, _TALLEST_PICTURE_PT), caption_pt, self._section_start, len(self._blocks))
        self._pictures.append(_Picture(png, title, place))

    def table(
        self,
        rows: Sequence[Sequence[Cell]],
        shares: Sequence[float],
        *,
        header_rows: int = 1,
        caption: str = "",
        continues: bool = False,
        note: str = "",
    ) -> None:
        """Written as XML, as python-docx takes time that grows with the square of a table's length."""
        self._open_headings()
        widths = [
            round(20 * _TEXT_WIDTH_PT * share / sum(shares)) for share in shares
        ]  # in twentieths of a point
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        look = f'<w:tblStyle w:val="TableGrid"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>{_TABLE_LOOK}'
        parts = [self._caption("Table", caption, continues=continues)] if caption else []
        parts += [self._paragraph("Gap", "", keeps_next=True)] * (
            1 if caption else 2
        )  # Word joins tables that touch
        parts.append(
            (f"<w:tbl><w:tblPr>{look}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>", Strip(_RULE_PT, True))
        )
        header_pt, last = 0.0, len(rows) - 1
        for number, cells in enumerate(rows):
            # A short table stays on one page, and a long one never leaves a single row on either.
            is_kept = last < _MOST_ROWS_KEPT_TOGETHER or number <= header_rows or number == last - 1
            xml, strip = self._row(
                cells, widths, number < header_rows, keeps_next=is_kept if number < last else bool(note)
            )
            parts.append((xml + "</w:tbl>" * (number == last), strip))
            if number > header_rows + 1:
                parts[-1] = parts[-1][0], strip._replace(header_pt=header_pt)
            header_pt += strip.height_pt * (number < header_rows)
        self._add([*parts, *[self._paragraph("Note", note)] * bool(note)])

    def save(self, path: Path) -> None:
        floats, blocks = [picture.place for picture in self._pictures], [block for _, block in self._blocks]
        placed = list(zip(self._pictures, places_for(floats, blocks, _TEXT_HEIGHT_PT), strict=True))
        for number, (xml, _) in enumerate([*self._blocks, ("", None)]):
            for picture, place in placed:
                if place.before == number:
                    self._write_picture(picture, place.scale)
            self._write(xml)
        file = BytesIO()
        self._document.save(file)
        with ZipFile(file) as archive:  # python-docx stamps each member with the time of day
            write_zip({name: archive.read(name) for name in archive.namelist()}, path)

    def _open_headings(self) -> None:
        for level, title in enumerate(self._headings):
            if title is not None:
                self._add([self._paragraph(f"Heading {level + 1}", title, keeps_next=True)], is_heading=True)
                self._headings[level], self._section_start = None, len(self._blocks)

    def _add(self, parts: Sequence[tuple[str, Strip]], *, is_heading: bool = False) -> None:
        xml, strips = zip(*parts, strict=True)
        self._blocks.append(("".join(xml), Block(strips, is_heading)))

    def _write(self, xml: str) -> None:
        assert self._end is not None
        for element in list(parse_xml(f"<w:body {_W}>{xml}</w:body>")):
            self._end.addprevious(element)

    def _write_picture(self, picture: _Picture, scale: float) -> None:
        paragraph = self._document.add_paragraph()
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        shape = paragraph.add_run().add_picture(
            BytesIO(picture.png), height=Pt(picture.place.height_pt * scale)
        )
        shape._inline.docPr.set("descr", printable(picture.title))
        self._write(self._caption("Figure", picture.title)[0])

    def _caption(self, kind: str, text: str, *, continues: bool = False) -> tuple[str, Strip]:
        """Numbered by a field, so that it takes its place among the captions of the document it is pasted in."""
        self._numbers[kind] += not continues
        instruction = f"SEQ {kind} " + "\\c " * continues + "\\* ARABIC"
        runs = _run(f"{kind} ") + _field(instruction, self._numbers[kind]) + _run(f". {text}")
        return self._paragraph("Caption", f"{kind} 10. {text}", keeps_next=kind == "Table", runs=runs)

    def _paragraph(
        self, style: str, text: str, *, keeps_next: bool = False, runs: str = ""
    ) -> tuple[str, Strip]:
        xml = self._paragraph_xml(style, runs or _run(text), "<w:keepNext/>" * keeps_next + "<w:keepLines/>")
        return xml, Strip(_height_pt(_STYLES[style], text, _TEXT_WIDTH_PT), keeps_next)

    def _paragraph_xml(self, style: str, runs: str, properties: str) -> str:
        return f'<w:p><w:pPr><w:pStyle w:val="{self._style_ids[style]}"/>{properties}</w:pPr>{runs}</w:p>'

    def _row(
        self, cells: Sequence[Cell], widths: Sequence[int], is_header: bool, *, keeps_next: bool
    ) -> tuple[str, Strip]:
        xml, column, height_pt = (
            f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>",
            0,
            0.0,
        )
        for cell in cells:
            width, is_bold = sum(widths[column : column + cell.span]), cell.is_heading or cell.is_bold
            column += cell.span
            fill = "FBECEB" if cell.is_alert else "E6ECEB" * cell.is_heading
            shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' * bool(fill)
            look = f'<w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{cell.span}"/>{shading}'
            properties = "<w:keepNext/>" * keeps_next + '<w:jc w:val="right"/>' * cell.is_number
            paragraph = self._paragraph_xml("Cell", _run(cell.text, is_bold=is_bold), properties)
            xml += f"<w:tc><w:tcPr>{look}</w:tcPr>{paragraph}</w:tc>"
            style = _STYLES["Cell"]._replace(is_bold=is_bold)
            height_pt = max(height_pt, _height_pt(style, cell.text, width / 20 - _CELL_MARGINS_PT))
        return f"{xml}</w:tr>", Strip(height_pt + _RULE_PT, keeps_next)


def _height_pt(look: _Look, text: str, width_pt: float) -> float:
    return (
        look.before_pt + look.line_pt * line_count(text, look.size_pt, width_pt, look.is_bold) + look.after_pt
    )


def _run(text: str, *, is_bold: bool = False) -> str:
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in printable(text).splitlines())
    return f"<w:r>{'<w:rPr><w:b/><w:bCs/></w:rPr>' * is_bold}{'<w:br/>'.join(lines)}</w:r>"


def _field(instruction: str, value: int) -> str:
    return f'<w:fldSimple {_W} w:instr="{instruction}">{_run(str(value))}</w:fldSimple>'


def _restyled(styles: Any, name: str, look: _Look) -> str:
    """Set a paragraph style, for Thai and other complex scripts too. Returns its id."""
    style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.element._remove_rPr()
    for border in style.element.xpath("w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
        border.getparent().remove(border)
    style.font.name, style.font.size, style.font.bold = "Verdana", Pt(look.size_pt), look.is_bold
    style.font.color.rgb = RGBColor.from_string("1F4E4A" if look.size_pt > 10 else "000000")
    style.element.rPr.rFonts.set(qn("w:cs"), "Tahoma")
    style.element.rPr.append(parse_xml(f'<w:szCs {_W} w:val="{round(2 * look.size_pt)}"/>'))
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after = Pt(look.before_pt), Pt(look.after_pt)
    spacing.line_spacing, spacing.line_spacing_rule = Pt(look.line_pt), WD_LINE_SPACING.AT_LEAST
    return str(style.style_id)
