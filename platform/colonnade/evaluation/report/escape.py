"""Escapes users' names, so that they stay text in a spreadsheet, in Markdown and in LaTeX."""

import re

from colonnade.errors import printable

_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
    }
)


def one_line(text: object) -> str:
    return re.sub(r"[\t\n]", " ", printable(text))


def spreadsheet(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def markdown(text: str) -> str:
    """Escapes Markdown's signs. An underscore inside a word, or a bracket that makes no link, needs no escape."""
    signs = r"[\\`*<>|&~$#!@]|(?<![^\W_])_|_(?![^\W_])|(?<=\])[(\[:]|:(?=//)|(?<=www)\.|^[-+]"
    return re.sub(signs, lambda sign: f"\\{sign[0]}", one_line(text))


def latex(text: str) -> str:
    """Escapes LaTeX's signs. Braces keep a leading [ or * apart from the line break, and stop ligatures."""
    return re.sub(r"^\s*[\[*]|-(?=-)|[`']", r"{\g<0>}", one_line(text).translate(_LATEX))
