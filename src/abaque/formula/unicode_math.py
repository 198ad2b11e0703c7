"""Mathematical Unicode and MATLAB's operators, rewritten in the plain signs of a formula."""

import re
import unicodedata
from collections.abc import Collection

from abaque.errors import ChartError, quoted
from abaque.formula.names import split_letters
from abaque.formula.tokens import NAME, RAISED

_STYLED = "\U0001d400-\U0001d7cbℎ"  # letters in mathematical italic or bold, as equation editors write them
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵝᵞᶿ⁺⁽⁾"
_NUMBER = r"(?<![\w.])(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SAME_SIGNS = str.maketrans(
    {"≈": "=", "≃": "=", "≅": "=", "≔": "=", "≡": "=", "⩽": "≤", "⩾": "≥", "∆": "Δ", "∣": "|", "∕": "/"}
    | dict.fromkeys("∙•⨯✕\u2062", "*")
    | dict.fromkeys("‐‑‒—", "-")
    | dict.fromkeys("\u200b\u2061\ufeff", " ")
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F) if not chr(code).isalnum()}  # full width
)
_ELEMENTWISE = r"(?:[^\W\d][0-9]*|[)\]\s]|\.[0-9]+)\.[*/^]"  # as in x.*y; but 2.*y is Python and Fortran too
_OPERAND = r"-?\s*(?:[\w.]+|\([^()]*\))"


def with_plain_signs(text: str) -> str:
    """Return the text with look-alikes of signs, and the signs of programming languages, replaced by ours."""
    text = text.translate(_SAME_SIGNS).replace(":=", "=").replace("~=", "!=")
    return re.sub(r"\s\|\|\s", " or ", re.sub(r"\s*&&?\s*", " and ", text))


def without_matlab(text: str) -> str:
    """Return the text with MATLAB's .*, ./ and .^ as *, / and ^. If it has any of them, its log becomes ln too."""
    if not re.search(_ELEMENTWISE, text):
        return text
    if re.search(rf"\^\s*{_OPERAND}\s*\.?\^", text):
        raise ChartError(f"{quoted(text)} is ambiguous: write (a^b)^c, as MATLAB reads it, or a^(b^c)")
    return re.sub(r"(?<![\w.])log(?=\s*\()", "ln", re.sub(r"\.(?=[*/^])", "", text))


def without_symbols(text: str, declared: Collection[str]) -> str:
    """Return the text with mathematical Unicode spelt plainly: xⁿ as x^(n), ½ as (1/2), sin 30° as sin(radians(30)).

    The italic and bold letters of equation editors become ordinary ones.
    """
    if text.isascii():
        return text

    def letters(match: re.Match[str]) -> str:
        plain = unicodedata.normalize("NFKC", match[0])
        before, after = match.string[: match.start()], match.string[match.end() :]
        is_result = not before.strip() and after.lstrip().startswith("=")
        return plain if before.endswith("_") else " ".join(split_letters(plain, declared, is_result))

    def exponent(match: re.Match[str]) -> str:
        base, plain = match[1], unicodedata.normalize("NFKC", match[2])
        if match[0] in declared or re.fullmatch(f"[{RAISED}]+", match[2]):
            return match[0]
        return f"{base}^({re.sub(r'(?<=[a-z])(?=[a-z])', ' ', plain)})"

    text = re.sub(f"[{_STYLED}]+", letters, text)
    text = re.sub(r"\b(log[₀-₉]++)(?=\w)", r"\1 ", text)
    text = re.sub("[\U0001d7ce-\U0001d7ff]", lambda digit: unicodedata.normalize("NFKC", digit[0]), text)
    text = re.sub(f"(?:([0-9]+) ?)?([¼-¾⅐-⅞]|(?<![0-9])[0-9]+⁄[0-9]+|[{RAISED}]+⁄[₀-₉]+)", _plain_fraction, text)
    text = re.sub(rf"(\w*?)([{RAISED}{_RAISED_LETTERS}]+)", exponent, text)
    # Only as the whole angle: in sin(x + 30°) the number would have to follow the unit of x.
    return re.sub(rf"({NAME})(?:\s*\(\s*({_NUMBER})\s*°\s*\)|\s+({_NUMBER})°)", _call_in_radians, text)


def _plain_fraction(match: re.Match[str]) -> str:
    """Return a matched fraction in plain signs, with its whole part: (1 + 1/2) for 1½."""
    whole, fraction = match[1], unicodedata.normalize("NFKC", match[2]).replace("⁄", "/")
    if whole and re.search(r"[\w.^]$", match.string[: match.start()]):
        return f"{whole} ({fraction})"  # the digits end a name, a decimal or an exponent
    return f"({whole} + {fraction})" if whole else f"({fraction})"


def _call_in_radians(match: re.Match[str]) -> str:
    """Return a matched sin 30° as sin(radians(30)). Any function that is not circular stays as it is."""
    is_circular = match[1].lower() in ("sin", "cos", "tan", "cot", "sec", "csc")
    return f"{match[1]}(radians({match[2] or match[3]}))" if is_circular else match[0]
