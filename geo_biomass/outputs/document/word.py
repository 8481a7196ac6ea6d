"""A Word document on A4, with numbered captions and tables that keep their look when pasted."""

from collections import Counter
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZipFile

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor

from geo_biomass.core.text import printable
from geo_biomass.outputs.archives import FIXED_TIME, write_zip
from geo_biomass.outputs.text import shortened

_PAGE_MM, _MARGIN_MM = (210, 297), 20
_TEXT_WIDTH_MM = _PAGE_MM[0] - 2 * _MARGIN_MM
_TALLEST_PICTURE_MM = 215
_W = nsdecls("w")
_SIDES = ("top", "left", "bottom", "right", "insideH", "insideV")
_TABLE_LOOK = (
    "<w:tblBorders>"
    + "".join(f'<w:{side} w:val="single" w:sz="4" w:color="999999"/>' for side in _SIDES)
    + '</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/>'
    '<w:right w:w="70" w:type="dxa"/></w:tblCellMar>'
)
_STYLES = {  # size in points, bold, and the space before and after in points
    "Normal": (10, False, 0, 6),
    "Title": (22, True, 0, 10),
    "Heading 1": (15, True, 20, 6),
    "Heading 2": (12, True, 14, 4),
    "Caption": (9, True, 8, 4),
    "Note": (8, False, 4, 8),
    "Cell": (8, False, 1.5, 1.5),
}


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    is_heading: bool = False
    is_bold: bool = False
    span: int = 1


class Word:
    def __init__(self, title: str) -> None:
        self._document = docx.Document()
        self._numbers: Counter[str] = Counter()
        self._end = self._document.element.body.sectPr
        section = self._document.sections[0]
        section.page_width, section.page_height = map(Mm, _PAGE_MM)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(
            _MARGIN_MM
        )
        self._style_ids = {
            name: _restyled(self._document.styles, name, *look) for name, look in _STYLES.items()
        }
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer._p.append(parse_xml(_field("PAGE", 1)))
        about = self._document.core_properties
        about.title, about.author, about.comments = shortened(printable(title), 250), "geo-biomass", ""
        about.created = about.modified = FIXED_TIME

    def paragraph(self, text: str, style: str = "Normal") -> None:
        if text:
            self._add(self._paragraph(style, _run(text)))

    def caption(self, kind: str, text: str, *, continues: bool = False) -> None:
        """Numbered by a field, so that it takes its place among the captions of the document it is pasted in."""
        self._numbers[kind] += not continues
        instruction = f"SEQ {kind} " + "\\c " * continues + "\\* ARABIC"
        runs = _run(f"{kind} ") + _field(instruction, self._numbers[kind]) + _run(f". {text}")
        self._add(self._paragraph("Caption", runs, "<w:keepNext/>" if kind == "Table" else ""))

    def picture(self, png: bytes, title: str) -> None:
        paragraph = self._document.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        shape = paragraph.add_run().add_picture(BytesIO(png))
        scale = min(1, Mm(_TALLEST_PICTURE_MM) / shape.height, Mm(_TEXT_WIDTH_MM) / shape.width)
        shape.width, shape.height = Emu(round(shape.width * scale)), Emu(round(shape.height * scale))
        shape._inline.docPr.set("descr", printable(title))
        self.caption("Figure", title)

    def table(
        self, rows: Sequence[Sequence[Cell]], shares: Sequence[float], *, has_header: bool = True
    ) -> None:
        """Written as XML, as python-docx takes time that grows with the square of a table's length."""
        widths = [round(Mm(_TEXT_WIDTH_MM).twips * share / sum(shares)) for share in shares]
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        together = len(rows) - 1 if len(rows) <= 14 else 2  # a short table stays on one page
        body = "".join(
            self._row(cells, widths, is_header=has_header and number == 0, keeps_next=number < together)
            for number, cells in enumerate(rows)
        )
        look = f'<w:tblStyle w:val="TableGrid"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>{_TABLE_LOOK}'
        self._add(f"<w:tbl {_W}><w:tblPr>{look}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{body}</w:tbl>")

    def save(self, path: Path) -> None:
        file = BytesIO()
        self._document.save(file)
        with ZipFile(file) as archive:  # python-docx stamps each member with the time of day
            write_zip({name: archive.read(name) for name in archive.namelist()}, path)

    def _add(self, xml: str) -> None:
        assert self._end is not None
        self._end.addprevious(parse_xml(xml))

    def _paragraph(self, style: str, runs: str, properties: str = "") -> str:
        return (
            f'<w:p {_W}><w:pPr><w:pStyle w:val="{self._style_ids[style]}"/>{properties}</w:pPr>{runs}</w:p>'
        )

    def _row(self, cells: Sequence[Cell], widths: Sequence[int], *, is_header: bool, keeps_next: bool) -> str:
        xml, column = f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>", 0
        for cell in cells:
            width = sum(widths[column : column + cell.span])
            column += cell.span
            shading = '<w:shd w:val="clear" w:color="auto" w:fill="E6ECEB"/>' * cell.is_heading
            look = f'<w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{cell.span}"/>{shading}'
            properties = "<w:keepNext/>" * keeps_next + '<w:jc w:val="right"/>' * cell.is_number
            runs = _run(cell.text, is_bold=cell.is_heading or cell.is_bold)
            xml += f"<w:tc><w:tcPr>{look}</w:tcPr>{self._paragraph('Cell', runs, properties)}</w:tc>"
        return f"{xml}</w:tr>"


def _run(text: str, *, is_bold: bool = False) -> str:
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in printable(text).splitlines())
    return f"<w:r>{'<w:rPr><w:b/><w:bCs/></w:rPr>' * is_bold}{'<w:br/>'.join(lines)}</w:r>"


def _field(instruction: str, value: int) -> str:
    return f'<w:fldSimple {_W} w:instr="{instruction}">{_run(str(value))}</w:fldSimple>'


def _restyled(
    styles: Any, name: str, size_pt: float, is_bold: bool, before_pt: float, after_pt: float
) -> str:
    """Set a paragraph style, for Thai and other complex scripts too. Returns its id."""
    style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.element._remove_rPr()
    style.font.name, style.font.size, style.font.bold = "Arial", Pt(size_pt), is_bold
    style.font.color.rgb = RGBColor.from_string("1F4E4A" if size_pt > 10 else "000000")
    style.element.rPr.rFonts.set(qn("w:cs"), "Tahoma")
    style.element.rPr.append(parse_xml(f'<w:szCs {_W} w:val="{round(2 * size_pt)}"/>'))
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before_pt), Pt(after_pt), 1
    return str(style.style_id)
