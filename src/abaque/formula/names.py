"""Which name a word stands for: other spellings of one name, and several names written together."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from abaque.formula.tokens import is_function, tokenize

_LONGEST_RUN = 8  # letters of names that are written together
_DIMENSIONLESS_GROUPS = ("Re", "Pr", "Nu", "Gr", "Ra", "Fr", "Ma", "Sc", "Sh", "Pe", "Bi", "We")
_SMALL_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
_GREEK = _SMALL_GREEK | {letter.upper(): name.title() for letter, name in _SMALL_GREEK.items()}
GREEK_NAMES = frozenset(_GREEK.values())


def spelling_key(name: str) -> str:
    """Return a key that is the same for all spellings of one name: ρ and rho; v₀, v_0 and v0; Δp, Delta_p and dp."""
    letters = unicodedata.normalize("NFKC", name.replace("∆", "Δ")).replace("_", "")
    return re.sub(r"^[Dd]elta(?=[^\W\d])", "d", "".join(_GREEK.get(letter, letter) for letter in letters))


def names_spelled_like(word: str, names: Collection[str]) -> list[str]:
    """Return the word itself if it is one of the names, else those of them that are other spellings of it."""
    return [word] if word in names else [name for name in names if spelling_key(name) == spelling_key(word)]


def split_letters(letters: str, declared: Collection[str], is_result: bool = False) -> list[str]:
    """Return adjacent letters split into one name each, as LaTeX means them: "mgh" gives ["m", "g", "h"].

    Declared names, functions and Greek names stay whole. So does the whole left side of an equation (`is_result`), such
    as BMI, unless one of its letters is declared.
    """
    if names_spelled_like(letters, declared) or is_function(letters) or letters in GREEK_NAMES:
        return [letters]
    if (is_result or letters in _DIMENSIONLESS_GROUPS) and not any(letter in declared for letter in letters):
        return [letters]
    longer_names = sorted((name for name in declared if len(name) > 1), key=len, reverse=True)
    return re.findall("|".join([*map(re.escape, longer_names), "."]), letters)


def resolve_words(texts: Sequence[str], declared: Collection[str], new_letter: bool) -> dict[str, Sequence[str]]:
    """Map undeclared words to the names that they stand for: m and c for the mc of mc², or rho for ρ.

    A word is resolved only if there is one way to do it, and that way needs a declared name which stands nowhere by
    itself. With `new_letter`, one letter of a word may be a name that is not declared, as the V of PV = nRT.
    """
    all_tokens = [token for text in texts for token in tokenize(text)]
    words = {token.text for token in all_tokens if token.kind == "name"}.difference(declared)
    known = {*declared, "π"}
    unused = known - {token.text.strip("`") for token in all_tokens}

    def names_for(piece: str) -> list[str]:
        return [piece] if piece in known else names_spelled_like(piece, unused - {"π"})

    def splits(word: str, new_letters: int) -> Iterator[list[str]]:
        if not word:
            yield []
        for length in range(1, len(word) + 1):
            piece, rest = word[:length], word[length:]
            if piece.endswith("_") or rest.startswith("_"):
                continue
            names = names_for(piece) or ([piece] if is_function(piece) and rest[:1] in _GREEK else [])
            for name in names:
                yield from ([name, *others] for others in splits(rest, new_letters))
            # The d of dT and the Δ of ΔT are no factors.
            if not names and new_letters and _is_letter(piece) and not (piece in "dΔδ" and rest):
                yield from ([piece, *others] for others in splits(rest, new_letters - 1))

    def resolve(new_letters: int) -> dict[str, Sequence[str]]:
        found: dict[str, Sequence[str]] = {}
        for word in (word for word in words if not is_function(word) and word not in ("pi", "π")):
            ways = [[name] for name in names_for(word)]
            if not ways and len(word) <= _LONGEST_RUN:
                ways = list(splits(word, 0)) or list(splits(word, new_letters))
            if len(ways) == 1 and unused.intersection(ways[0]):
                found[word] = ways[0]
        return found

    resolved = resolve(new_letters=0)
    # Where every product has its sign, R beside Re is more likely a slip than a factor.
    omits_signs = all(token.text != "*" for token in all_tokens) or any(len(parts) > 1 for parts in resolved.values())
    if new_letter and omits_signs:
        resolved = resolve(new_letters=1)
    # Δp and d_p in one formula are two things, so neither is taken for dp.
    claims = Counter(parts[0] for parts in resolved.values() if len(parts) == 1)
    return {word: parts for word, parts in resolved.items() if len(parts) > 1 or claims[parts[0]] == 1}


def _is_letter(text: str) -> bool:
    """Return whether the text is one capital or small letter, of any alphabet."""
    return len(text) == 1 and unicodedata.category(text) in ("Lu", "Ll")
