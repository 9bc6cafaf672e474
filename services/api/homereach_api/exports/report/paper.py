"""A4 pages in the report's style. Whatever is written on them is plain text."""

import io
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fpdf import FPDF, FontFace

from homereach_api.exports.report import charts, fonts

INK, BLACK, GREY, WARNING = (20, 96, 110), (28, 32, 36), (96, 104, 112), (150, 60, 20)
_FAMILY = "text"
_MARGIN_MM = 15
_LINE_MM_A_PT = 0.5

# Their logs list the glyphs that a font is cut down to, or lacks, and those spell a patient's name.
for _library in ("fontTools", "fpdf"):
    logging.getLogger(_library).setLevel(logging.ERROR)


class Paper(FPDF):
    def __init__(self, name: str, caution: str) -> None:
        """`name` and `caution` stand on every page, since pages get parted."""
        super().__init__(format="A4")
        self._name, self._caution, self._fallbacks = name, caution, list[Path]()
        self.add_font(_FAMILY, "", fonts.REGULAR)
        self.add_font(_FAMILY, "B", fonts.BOLD)
        self.set_text_shaping(True)
        self.alias_nb_pages("")  # or "{nb}" in a name would become the number of pages
        self.set_margins(_MARGIN_MM, _MARGIN_MM)
        self.set_auto_page_break(True, 22)
        self.c_margin = 0
        self.set_draw_color(205, 210, 214)
        self.set_lang("en")
        self.add_page()

    def footer(self) -> None:
        self.set_y(-17)
        self.line(self.l_margin, self.y - 1, self.w - self.r_margin, self.y - 1)
        self._style(7, GREY)
        name = self._name if len(self._name) <= 60 else f"{self._name[:59]}…"
        self.cell(self.epw - 20, 4, self._drawable(name))
        self.cell(20, 4, f"Page {self.page}", align="R", new_x="LMARGIN", new_y="NEXT")
        self.cell(self.epw, 4, self._caution)

    def say(
        self, text: str, size_pt: float = 9, colour: Sequence[int] = BLACK, bold: bool = False
    ) -> None:
        self._style(size_pt, colour, bold)
        height_mm = _LINE_MM_A_PT * size_pt
        self.multi_cell(0, height_mm, self._drawable(text), align="L", new_x="LMARGIN")
        self.ln(1)

    def heading(self, text: str, needs_mm: float = 20, size_pt: float = 12) -> None:
        """It starts a new page unless what belongs under it fits on this one."""
        if self.will_page_break(needs_mm + 12):
            self.add_page()
        self.ln(size_pt / 3)
        self.say(text, size_pt, INK, bold=True)

    def chart(self, png: bytes, description: str) -> None:
        width_mm, height_mm = charts.SIZE_MM
        self.image(io.BytesIO(png), w=width_mm, h=height_mm, alt_text=description)
        self.ln(1)

    def grid(self, rows: Sequence[Sequence[str]], widths: tuple[int, ...]) -> None:
        """The first row names the columns."""
        self._style(8.5, BLACK)
        with self.table(
            col_widths=widths,
            borders_layout="HORIZONTAL_LINES",
            headings_style=FontFace(color=GREY, size_pt=7.5),
            line_height=4.2,
            padding=(1.2, 2, 1.2, 0),
            text_align="LEFT",
        ) as table:
            for row in rows:
                table.row([self._drawable(cell) for cell in row])
        self.ln(2)

    def _render_styled_text_line(self, *arguments: Any, **options: Any) -> bool:
        """Each line states its font: fpdf2 loses it after one that begins in a fallback font."""
        broke_page = super()._render_styled_text_line(*arguments, **options)
        self.current_font_is_set_on_page = False
        return broke_page

    def _style(self, size_pt: float, colour: Sequence[int], bold: bool = False) -> None:
        self.set_font(_FAMILY, "B" if bold else "", size_pt)
        self.set_text_color(*colour)

    def _drawable(self, text: str) -> str:
        """Loads the fonts that it needs. A character that none has is named, never dropped."""
        for character in sorted(each for each in set(text) if not fonts.is_usual(each)):
            if (font := fonts.having(character)) is None:
                text = text.replace(character, f"[U+{ord(character):04X}]")
            elif font not in self._fallbacks:
                self._fallbacks.append(font)
                names = [f"fallback{number}" for number in range(len(self._fallbacks))]
                self.add_font(names[-1], "", font)
                self.set_fallback_fonts(names, exact_match=False)
        return text
