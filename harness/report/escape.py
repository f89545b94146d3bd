"""Keeps users' text as text in terminals, Markdown, LaTeX and spreadsheets."""

import re
import unicodedata

# Controls, line separators, direction overrides, lone surrogates and what XML forbids. They are
# listed, not looked up, so that the output does not depend on Python's Unicode version.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# An underscore between letters or digits is never emphasis, and is common in instance names.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_LATEX = {
    **{character: "\\" + character for character in "&%#_{}"},
    # After a row's closing \\ these would be read as its options.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "$": r"{\char36}",  # \$ would bring in a bitmap font
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327", "`'^~\"rHvc", strict=True)
)
_GREEK = re.compile(
    r"GREEK SMALL LETTER (ALPHA|BETA|GAMMA|DELTA|EPSILON|ETA|THETA|KAPPA|MU|PI|RHO|SIGMA|TAU|PHI)"
)


def printable(text: str) -> str:
    """One line that cannot steer a terminal: control characters are spelt out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def markdown(text: str) -> str:
    """For a table cell, a heading, or a paragraph after its first word."""
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def latex(text: str) -> str:
    """ASCII that pdfLaTeX sets with no package. A letter that it lacks is shown as `U+4E2D`."""
    escaped = "".join(map(_latex_character, printable(text)))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # no ligatures


def csv_text(text: str) -> str:
    """A cell that no spreadsheet takes for a formula. Quoting is left to the `csv` module."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _latex_character(character: str) -> str:
    if character.isascii() or character in _LATEX:
        return _LATEX.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return f"\\ensuremath{{\\{greek[1].lower()}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
