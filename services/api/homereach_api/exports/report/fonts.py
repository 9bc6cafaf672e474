"""A font for each character: two that are installed with Homereach, and then the machine's."""

from functools import cache
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont, TTLibError
from matplotlib import font_manager
from noto_cjk_sans_jp_regular import FONT_PATH

_DEJAVU = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR, BOLD = _DEJAVU / "DejaVuSans.ttf", _DEJAVU / "DejaVuSans-Bold.ttf"
_CHINESE_JAPANESE_KOREAN = Path(str(FONT_PATH))


def is_usual(character: str) -> bool:
    return character == "\n" or all(ord(character) in _characters(f) for f in (REGULAR, BOLD))


def having(character: str) -> Path | None:
    shipped = (REGULAR, _CHINESE_JAPANESE_KOREAN)
    for fonts in (lambda: shipped, _of_the_machine):
        if font := next((each for each in fonts() if ord(character) in _characters(each)), None):
            return font
    return None


@cache
def _of_the_machine() -> tuple[Path, ...]:
    """Upright sans-serif faces first."""
    files = (Path(name) for name in font_manager.findSystemFonts())
    single = (each for each in files if each.suffix.lower() in (".ttf", ".otf"))
    return tuple(sorted(single, key=lambda f: ("Regular" not in f.name, "Sans" not in f.name, f)))


@cache
def _characters(font: Path) -> frozenset[int]:
    try:
        with TTFont(font, lazy=True) as face:
            has_outlines = "glyf" in face or "CFF " in face
            return frozenset((has_outlines and face.getBestCmap()) or ())
    except (OSError, TTLibError):
        return frozenset()
