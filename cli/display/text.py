"""Plain text for a terminal. Names come from users, so nothing is read as markup or as an escape sequence."""

import textwrap
import unicodedata

from rich.console import Console
from rich.text import Text

NULL = "n/a"

# Controls, lone surrogates, line separators, and the marks that reverse the direction of what follows them.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_UNSAFE_DIRECTIONS = {"LRE", "RLE", "LRO", "RLO", "LRI", "RLI", "FSI"}

answers = Console(markup=False, emoji=False, highlight=False)
messages = Console(markup=False, emoji=False, highlight=False, stderr=True)


def printable(text: str) -> str:
    """One line, with whatever would drive a terminal spelled out."""
    return "".join(ascii(letter)[1:-1] if _is_unsafe(letter) else letter for letter in text)


def _is_unsafe(letter: str) -> bool:
    return unicodedata.category(letter) in _UNSAFE_CATEGORIES or unicodedata.bidirectional(letter) in _UNSAFE_DIRECTIONS


def say(console: Console, text: str, style: str = "", bullet: str = "", *, wrap: bool = True) -> None:
    """Print a paragraph. Words are never split, and a message bound for a log stays on one line."""
    lines = [bullet + printable(text)]
    if wrap and (console.is_terminal or not console.stderr):
        lines = textwrap.wrap(
            lines[0], console.width, subsequent_indent=" " * len(bullet), break_long_words=False, break_on_hyphens=False
        )
    console.print(Text("\n".join(lines), style), soft_wrap=True)


def heading(text: str) -> None:
    answers.print()
    say(answers, text, "bold")


def warn(text: str) -> None:
    say(messages, f"Warning: {text}", "yellow")


def figure(value: float | None, decimals: int, stderr: float | None = None, *, signed: bool = False) -> str:
    """A number, with its standard error if it has one."""
    if value is None:
        return NULL
    shown = f"{value:{'+' if signed and round(value, decimals) else ''}z,.{decimals}f}"
    return shown if stderr is None else f"{shown} ±{stderr:,.{decimals}f}"


def metric(value: float | None, stderr: float | None = None) -> str:
    """A quantity of any size, to at least three digits: a small risk must not print as none."""
    if value is None or value == 0:
        return figure(value, 0)
    leading_digit = int(f"{value:e}".partition("e")[2])
    return figure(value, min(max(2 - leading_digit, 0), 12), stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
