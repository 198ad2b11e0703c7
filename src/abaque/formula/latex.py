"""A formula in LaTeX, rewritten as a plain one. Its tokens are only read; LaTeX is never run."""

import re
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from abaque.errors import ChartError, quoted
from abaque.formula.names import GREEK_NAMES, names_spelled_like, split_letters
from abaque.formula.tokens import NAME, RAISED, is_function

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_NUMBER = re.compile(r"(?:[0-9]+(?:[.,][0-9]+)*|\.[0-9]+)(?:[eE][-+]?[0-9]+(?![0-9]*\^))?")
_SPACING = r"\\(?:[,;:!> ]|q?quad(?![A-Za-z])|hspace\*?\{[^{}]*\})|~"
# What changes only the look of a formula, or marks where it starts and ends.
_DECORATION = re.compile(
    r"\\(?:left|right)\.|\\(?:tag\*?|label|color)\{[^{}]*\}|\\begin\{alignat\*?\}\{[0-9]\}|\\[\[\]()]|</?math[^<>]*>|\$"
    r"|\\(?:begin|end)\{(?:equation|displaymath|math|align|aligned|alignat|gather|gathered|split|eqnarray)\*?\}"
    r"|\\(?:left|right|[bB]igg?[lr]?|(?:display|text|script)style|limits|nonumber|notag|boxed)(?![A-Za-z])"
)
_EQUATION_NUMBER = re.compile(
    r"(?:\\(?:q?quad|hfill|eqno)\s*\([0-9.]+\)|\\(?:text|mbox)\s*\{\s*\([0-9.]+\)\s*\})(?=[\s.,$}]*(?:$|\0|\\\]|\\end))"
)
_CASES = re.compile(r"\\begin\{d?cases\}(.*?)\\end\{d?cases\}", re.DOTALL)
_SIGNS = {
    f"\\{command}": sign
    for sign, commands in {
        " * ": "cdot times ast cdotp",
        "/": "div",
        " = ": "approx simeq cong equiv coloneqq triangleq",
        " <= ": "le leq leqslant",
        " >= ": "ge geq geqslant",
        " < ": "lt",
        " > ": "gt",
        " != ": "ne neq",
        " and ": "land wedge",
        " or ": "lor vee",
        "%": "%",
    }.items()
    for command in commands.split()
} | {"+": " + ", "-": " - ", "−": " - ", "=": " = ", ",": ", ", **dict.fromkeys("·×⋅", " * ")}
_CLOSERS = {"{": "}", "(": ")", "[": "]", r"\{": r"\}", r"\lbrack": r"\rbrack", r"\lvert": r"\rvert"}
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac", r"\sfrac")
_UPRIGHT = (r"\mathrm", r"\text", r"\textrm", r"\textit", r"\mathit", r"\mathsf", r"\mbox", r"\operatorname")
_FONTS = (r"\mathbf", r"\boldsymbol", r"\bm", r"\mathcal", r"\mathbb", r"\vec")
_ACCENTS = {r"\dot": "dot", r"\ddot": "ddot", r"\bar": "bar", r"\overline": "bar", r"\hat": "hat", r"\tilde": "tilde"}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class _Piece(NamedTuple):
    """An operand, function name or sign of a LaTeX formula, in plain notation."""

    kind: Literal["name", "number", "function", "group", "fraction", "sign"]
    text: str
    exponent: str = ""  # with its ^


def is_latex(text: str) -> bool:
    """Return whether the text is LaTeX.

    Braces alone do not make it so: x^{2} is a plain formula too, in which a word is one name.
    """
    return re.search(r"\\[A-Za-z\[(,;]|_\{|^\s*\$.*\$[\s.,]*$|^\s*<math", text, re.DOTALL) is not None


def from_latex(text: str, declared: Collection[str], tables: Collection[str]) -> str:
    """Return LaTeX as a plain formula, with `;` between its equations: y = ax^{2} gives y = a*x^2.

    Each letter is a name, unless a longer one is `declared`.
    """
    if not re.search(r"(?<!\\)(?:\\\\)*\\[A-Za-z]", text):  # out of a program's string, with each backslash twice
        text = text.replace("\\\\", "\\")
    # Wikipedia's pages give the formula twice when they are copied, first without its structure.
    source = re.sub(r"^[^\\{]*=[^\\{]*(?=\{\\(?:display|text)style[^=]*=)", "", text)
    source = re.sub(r"\\\\(?:\[[^\[\]]*\])?", "\0", source)  # so that \\ cannot be taken for the start of \[ or \,
    source = re.sub(r"(?<=[0-9])(?:\\[,; ]|~)(?=[0-9]{3}(?![0-9]))", "", source).replace("{,}", ",")
    source = re.sub(r"\^\s*(?:\\circ|\{\s*\\circ\s*\})|\\degree", "°", source)
    source = re.sub(r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", "'", source)
    source = re.sub(r"\^\s*(?:\*|\\star|\{\s*(?:\*|\\star|\\ast)\s*\})", "_{star}", source)
    source = re.sub(r"\{\s*\\(?:rm|it)(?![A-Za-z])\s*(?:\{([^{}]*)\}|([^{}]*))\}", r"{\\mathrm{\1\2}}", source)
    source = _EQUATION_NUMBER.sub(" ", source)
    source = _DECORATION.sub(" ", re.sub(_SPACING, " ", source))
    source = _CASES.sub(lambda cases: _cases_as_ifs(cases[1], declared, tables), _without_outer_braces(source))
    lines = (_without_outer_braces(line.replace("&", " ")) for line in source.split("\0"))
    plain = [_LatexTranslator(line, declared, tables).translate() for line in lines if line]
    # A line that starts with an operator goes on from the one before.
    return "".join(f"; {line}" if re.match("[^=]*[^=<>! ] ?= ", line) else f" {line}" for line in plain).lstrip("; ")


def _without_outer_braces(source: str) -> str:
    """Return the source without braces around the whole, and without the punctuation of the sentence that it ended."""
    source = source.strip().rstrip(".,; \n")
    depth = 0
    for position, character in enumerate(source):
        depth += {"{": 1, "}": -1}.get(character, 0)
        if not depth:
            return _without_outer_braces(source[1:-1]) if 0 < position == len(source) - 1 else source
    return source


def _cases_as_ifs(cases: str, declared: Collection[str], tables: Collection[str]) -> str:
    """Return the rows of LaTeX's cases environment as nested if(condition, value, otherwise) calls, still in LaTeX.

    Raises a ChartError unless the rows surely cover every value.
    """
    rows = []
    for row in filter(str.strip, cases.split("\0")):
        value, _, condition = row.partition("&")
        condition = re.sub(r"\\(?:text|mbox|mathrm)\s*\{\s*(?:if|for|when|otherwise|else)[\s.,]*\}", "", condition)
        rows.append((_without_outer_braces(value), _without_outer_braces(condition)))
    plain = [_LatexTranslator(condition, declared, tables).translate() for _, condition in rows]
    first = re.sub("[<>]=?", lambda sign: _OPPOSITES[sign[0]], plain[0]) if plain else ""
    are_opposite = len(rows) == 2 and plain[1] == first and len(re.findall("[<>]", first)) == 1
    if len(rows) < 2 or not (are_opposite or not plain[-1]):
        raise ChartError(r"the cases may not cover every value; make the last condition \text{otherwise}")
    result = rows[-1][0]
    for value, condition in reversed(rows[:-1]):
        result = rf"\operatorname{{if}}({condition}, {value}, {result})"
    return result


class _LatexTranslator:
    """A reader that goes once through one line of LaTeX and gives its plain formula."""

    def __init__(self, source: str, declared: Collection[str], tables: Collection[str]) -> None:
        self.source = source
        self.declared = [*declared, *tables]
        self.tables = tables
        self.position = 0

    def translate(self) -> str:
        """Return the whole source as a plain formula."""
        return self.read_until("")

    @property
    def rest(self) -> str:
        """The source that has not been read yet."""
        return self.source[self.position :]

    def peek(self) -> str:
        """Skip any space, and return the next token without consuming it; "" at the end."""
        self.position += len(self.rest) - len(self.rest.lstrip())
        token = _TOKEN.match(self.source, self.position)
        return token[0] if token else ""

    def take(self) -> str:
        """Consume the next token and return it; "" at the end."""
        token = self.peek()
        self.position += len(token)
        return token

    def read_until(self, closer: str) -> str:
        """Consume everything up to and including `closer`, and return what stood before it as a plain formula."""
        pieces: list[_Piece] = []
        while not self.is_at_closer(closer, pieces):
            token = self.peek()
            if not token or token in _CLOSERS.values():
                raise self.refusal("its brackets do not pair up", "check them")
            if token == r"\over":
                self.take()
                return f"{_with_brackets(self.join_pieces(pieces))}/{_with_brackets(self.read_until(closer))}"
            if token in ("^", "_", "'"):
                self.add_script(pieces)
            else:
                pieces += self.read_pieces()
        self.take()
        return self.join_pieces(pieces)

    def is_at_closer(self, closer: str, pieces: Sequence[_Piece]) -> bool:
        """Return whether the next token is `closer`, the bracket or bar that ends the group being read.

        `pieces` is what the group holds so far: a bar closes it only after an operand.
        """
        if closer != "|":
            return self.peek() == closer
        # A bar closes only after an operand, so that ||a| - b| nests.
        return self.peek() in ("|", r"\vert") and bool(pieces) and pieces[-1].kind not in ("sign", "function")

    def read_argument(self) -> str:
        """Consume a command's argument and return it as a plain formula. It is a group in braces, or else one token."""
        token = self.peek()
        if token == "{":
            self.take()
            return self.read_until("}")
        if token.isalnum():
            return self.take()
        if not token.startswith("\\"):
            raise self.refusal("a command, ^ or _ lacks its argument", "put that in braces")
        return self.join_pieces(self.read_pieces())

    def read_raw_argument(self) -> str:
        """Consume a LaTeX argument that is part of a name, such as the {max} of x_{max}, and return its text: "max"."""
        token = self.take()
        if token in (*_UPRIGHT, *_FONTS):
            return self.read_raw_argument()
        if token != "{":
            return token
        start, depth = self.position, 1
        while depth:
            if not (token := self.take()):
                raise self.refusal("its brackets do not pair up", "check them")
            depth += {"{": 1, "}": -1}.get(token, 0)
        return self.source[start : self.position - 1].strip()

    def read_pieces(self) -> list[_Piece]:
        """Consume the next operand or operator of the LaTeX, and return a list of (kind, plain text, exponent) tuples.

        The list has one entry, except for adjacent letters such as mc, which give one for each name.
        """
        if number := _NUMBER.match(self.source, self.position):
            self.position = number.end()
            return [_Piece("number", number[0])]
        if letters := re.match(rf"[^\W\d_{RAISED}₀-₉¼-¾]+", self.rest):
            return self.read_letters(letters[0])
        token = self.take()
        if token in ("|", r"\vert"):
            return [_Piece("group", f"abs({self.read_until('|')})")]
        if token in _CLOSERS:
            return [self.read_group(token)]
        if token in _SIGNS or not token.startswith("\\"):
            if token in "<>!" and self.rest.startswith("="):
                token += self.take()
            return [_Piece("sign", _SIGNS.get(token, f" {token} " if token[0] in "<>" else token))]
        return self.read_command(token)

    def read_letters(self, run: str) -> list[_Piece]:
        """Consume the adjacent letters `run`, and return (kind, text, exponent) for each name or function.

        "mc" gives the names m and c, unless mc is declared.
        """
        is_result = not self.source[: self.position].strip() and re.match(r"\s*=", self.rest[len(run) :]) is not None
        # A declared name may go on in digits or a bare subscript, as x1 and x_max do.
        word = re.match(NAME, self.rest)
        if word and word[0] != run and (word[0] in self.declared or is_function(word[0])):
            run = word[0]
            names = [run]
        else:
            names = split_letters(run, self.declared, is_result)
        self.position += len(run)
        if subscript := re.match("[₀-₉]+", self.rest):
            self.position += subscript.end()
            names[-1] += subscript[0]
        return [self.word_piece(name) for name in names]

    def word_piece(self, name: str) -> _Piece:
        """Return a word of the formula as a piece of kind "function" or "name".

        It is a function if it names a built-in one such as sin, or a lookup table of the chart file, which is called
        like one.
        """
        is_call = name in self.tables or (is_function(name) and name not in (*self.declared, "gamma", "pi"))
        return _Piece("function" if is_call else "name", name)

    def read_group(self, opener: str) -> _Piece:
        """Consume the LaTeX up to the bracket that closes `opener`, and return its plain text, tagged with its kind.

        [a+b] gives the group "(a + b)", and {x} the name "x".
        """
        inner = self.read_until(_CLOSERS[opener])
        if opener == r"\lvert":
            return _Piece("group", f"abs({inner})")
        if opener == "{" and not inner:
            return _Piece("sign", "")
        if opener in "{[" and re.fullmatch(NAME, inner):  # [S] is a concentration
            return self.word_piece(inner)
        if opener == "{" and _with_brackets(inner) == inner and not _NUMBER.fullmatch(inner):
            return _Piece("group", inner)
        return _Piece("fraction" if opener == "{" and "/" in inner else "group", f"({inner})")

    def read_command(self, command: str) -> list[_Piece]:
        """Consume the arguments of a LaTeX command, and return a list of one (kind, plain text, exponent) tuple.

        A fraction of a over b gives the text "(a/b)". An unknown command raises a ChartError.
        """
        word = command[1:]
        if command in _FRACTIONS:
            above, below = self.read_argument(), self.read_argument()
            if re.match(r"d(\^[0-9])?(\*|$)", above) and below.startswith("d*") and "d" not in self.declared:
                raise self.refusal("it holds a derivative", "give that a name of its own")
            return [_Piece("fraction", f"({_with_brackets(above)}/{_with_brackets(below)})")]
        if command == r"\sqrt":
            degree = "2"
            if self.peek() == "[":
                self.take()
                degree = self.read_until("]")
            radicand = self.read_argument()
            root = {"2": f"sqrt({radicand})", "3": f"cbrt({radicand})"}.get(degree)
            return [_Piece("group", root or f"({_with_brackets(radicand)}^(1/{_with_brackets(degree)}))")]
        if command in _ACCENTS:
            return [_Piece("name", f"{self.subscript_name(self.read_raw_argument())}_{_ACCENTS[command]}")]
        if command in (*_UPRIGHT, *_FONTS):
            return self.read_styled_text(command)
        if word == "Gamma" and self.peek() == "(" and not names_spelled_like(word, self.declared):
            return [_Piece("function", "gamma")]
        if word.removeprefix("var") in GREEK_NAMES or word in ("ell", "hbar"):
            return [_Piece("name", "l" if word == "ell" else word.removeprefix("var"))]
        if is_function(word):
            return [_Piece("function", word)]
        if word in ("pm", "mp"):
            raise self.refusal(f"{command} stands for two formulas", "write the one with + or the one with -")
        raise self.refusal(f"{command} has no meaning here", "write that part with plain signs, or give it a name")

    def read_styled_text(self, command: str) -> list[_Piece]:
        """Consume the argument of a font command such as mathrm, and return a list of one (kind, text, exponent) tuple.

        Upright letters are one name, or an operator such as `and`. Anything else is translated as a formula.
        """
        content = self.read_raw_argument()
        if content in ("", ".", ",", "and", "or"):
            return [_Piece("sign", f" {content} " if content.isalpha() else content)]
        if command in _UPRIGHT and re.fullmatch(r"[^\W\d][\w ]*", content):
            return [self.word_piece("_".join(content.split()))]
        if command in _UPRIGHT and re.search(r"[A-Za-z]\s*/|/\s*[A-Za-z]", content):
            raise self.refusal(f"{quoted(content)} looks like a unit", "leave it out, and give units with the values")
        inner = _LatexTranslator(content, self.declared, self.tables).translate()
        return [self.word_piece(inner) if re.fullmatch(NAME, inner) else _Piece("group", f"({inner})")]

    def subscript_name(self, source: str) -> str:
        r"""Return a subscript as part of a name: \text{in}, 1 gives in_1."""
        if source.replace(" ", "") in ("1/2", r"\frac{1}{2}", "½"):
            return "half"
        words = re.sub("|".join(rf"{re.escape(command)}\b" for command in (*_UPRIGHT, *_FONTS)), "", source)
        label = "_".join(re.findall(r"[^\W_]+", words.replace(r"\infty", "inf").replace(r"\var", "")))
        if not label or re.search(r"[-+*/^]", re.sub(r"(?<=[A-Za-z])-(?=[A-Za-z])", "", words)):
            raise self.refusal(f"{quoted(source)} cannot be part of a name", "use letters and digits")
        return label

    def add_script(self, pieces: list[_Piece]) -> None:
        """Consume the exponent, subscript or prime that comes next, and attach it to the last operand in `pieces`."""
        sign = self.take()
        last = pieces.pop() if pieces else _Piece("sign", "")
        bare = ""  # a number without braces: x^-1 and x^0.5 can mean nothing else
        if sign != "'" and self.peek() and (number := re.match(r"-?[0-9]+(?:\.[0-9]+)?", self.rest)):
            bare = number[0]
        if sign == "^" and re.match("[1-9][0-9]", bare):
            raise self.refusal(
                f"^{bare} is ambiguous, as LaTeX raises only its first digit",
                rf"write ^{{{bare}}} or ^{{{bare[0]}}} \cdot {bare[1:]}",
            )
        self.position += len(bare)
        if sign == "^" and last.kind != "sign" and not last.exponent:
            exponent = bare or (self.read_group(self.take()).text if self.peek() == "(" else self.read_argument())
            pieces.append(last._replace(exponent=f"^{_with_brackets(exponent)}"))
        elif sign != "^" and (last.kind == "name" or last.text == "log"):
            label = "prime" if sign == "'" else self.subscript_name(bare or self.read_raw_argument())
            if last.text == "log" and not re.fullmatch("[0-9]+|[^0-9].*", label):
                raise self.refusal("the base of its logarithm is neither whole nor a name", "write log(x, base)")
            pieces.append(last._replace(text=f"{last.text}_{label}"))
        else:
            raise self.refusal(f"its {sign} has nothing to stand on", "check the braces")

    def join_pieces(self, pieces: Sequence[_Piece]) -> str:
        """Return the operands and operators in `pieces` joined into one plain formula, with * between factors.

        Where it is unclear how far a / or a function reaches, as in a/bc, a space is left for the parser to judge.
        """
        pieces = self.merge_deltas(pieces)
        if len(pieces) == 1 and pieces[0].kind == "fraction" and not pieces[0].exponent:
            return pieces[0].text[1:-1]
        text, reach_is_open = "", False
        for index, piece in enumerate(pieces):
            before = pieces[index - 1] if index else _Piece("sign", "")
            could_be_called = before.kind == "name" and before.text not in ("gamma", "pi") and not before.exponent
            is_function_notation = could_be_called and re.fullmatch(rf"\({NAME}(, {NAME})*\)", piece.text)
            if before.kind == "function":
                reach_is_open = reach_is_open or not piece.text.startswith("(")
                text += "" if piece.text.startswith("(") and not before.exponent else " "
            elif "sign" not in (before.kind, piece.kind) and not is_function_notation:
                self.check_neighbours(pieces[max(index - 2, 0) : index + 1])
                are_numbers = before.kind == piece.kind == "number" and not before.exponent
                text += " " if reach_is_open or are_numbers else "*"
            elif piece.kind == "sign" and piece.text:
                reach_is_open = piece.text == "/"
            text += piece.text + piece.exponent
        return re.sub(r"(^|[=*/,] ?)- ", r"\1-", " ".join(text.split()))

    def merge_deltas(self, pieces: Sequence[_Piece]) -> list[_Piece]:
        """Return the operands and operators with Δ joined to the next name, as Δp, unless Δ is declared."""
        merged: list[_Piece] = []
        for piece in pieces:
            follows_delta = merged and merged[-1] in (_Piece("name", "Delta"), _Piece("name", "Δ"))
            if follows_delta and piece.kind == "name" and not names_spelled_like("Δ", self.declared):
                merged[-1] = piece._replace(text=f"Δ{piece.text}")
            else:
                merged.append(piece)
        return merged

    def check_neighbours(self, pieces: Sequence[_Piece]) -> None:
        """Raise a ChartError if the last two operands, written side by side, may not be a product: 1½ may be a sum."""
        *earlier, before, piece = pieces
        if before.kind == "number" and not before.exponent and re.fullmatch(r"\([0-9]+/[0-9]+\)", piece.text):
            if piece.kind == "fraction" and before.text.isdigit() and not piece.exponent:
                raise self.refusal(
                    "it is ambiguous", f"write {before.text} + {piece.text} or {before.text}*{piece.text}"
                )
        elif earlier and earlier[0].kind == "function" and before.kind == "fraction" and piece.kind != "function":
            function, fraction = earlier[0].text, before.text
            raise self.refusal(
                "it is ambiguous", f"write {function}({fraction}*{piece.text}) or {function}{fraction}*{piece.text}"
            )

    def refusal(self, cause: str, advice: str) -> ChartError:
        """Return the error that says why this LaTeX cannot be read, and what to do."""
        return ChartError(f"cannot read the LaTeX {quoted(self.source)}: {cause}; {advice}")


def _with_brackets(text: str) -> str:
    """Return the text in brackets, unless it is a name, a number, a call or in brackets already."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "\0", outside)) != outside:
        outside = shorter
    is_call = outside.endswith("\0") and is_function(outside[:-1])
    return text if is_call or re.fullmatch(rf"{NAME}|[0-9.]+|\0", outside) else f"({text})"
