"""From text to Python's syntax tree, with the words that Python would not take hidden in names."""

import ast
import functools
import keyword
import re
import unicodedata
import warnings
from collections.abc import Container

from actorsim.errors import InputError
from actorsim.model.expressions.units import TIME_OF_DAY
from actorsim.text import quoted

MAX_LENGTH = 100_000
MAX_DEPTH = 100
DECIMAL_COMMA_HINT = "Write decimals with a point: 1.5, not 1,5."

_LOGIC = ("and", "or", "not", "in", "if", "else")
_WORD = r"[^\W\d]\w*+"
_NUMBER = r"(?>(?:\d[\d_]*+\.?[\d_]*+|\.\d[\d_]*+)(?:[eE][-+]?\d[\d_]*+)?)"
QUANTITY = rf"({_NUMBER})\s*+(?!(?:{'|'.join(_LOGIC)})\b)({_WORD})"
"""The pattern of 90 s."""
_INDEX = r"(?:\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])?"
_PERIOD = rf"@(?:{TIME_OF_DAY}|{QUANTITY}|{_NUMBER})"
_TEXT = r"""'[^'\n]*+'|"[^"\n]*+\""""
_TOKEN = re.compile(
    "|".join(
        [
            r"(?P<space>\s++|#[\s\S]*+)",
            r"(?P<radix>0[xXoObB][\da-fA-F_]++)",
            rf"(?P<time>{TIME_OF_DAY}|{QUANTITY}(?:\s*+{QUANTITY})*+)",
            rf"(?P<number>{_NUMBER})",
            rf"(?P<path>(?:{_WORD}|{_TEXT}){_INDEX}(?:\.(?:\w++|{_TEXT}){_INDEX})++(?:{_PERIOD})?)",
            rf"(?P<period>{_WORD}{_PERIOD})",
            rf"(?P<text>{_TEXT}|[“„][^“”„\n]*+[”“]|‘[^‘’\n]*+’)",  # noqa: RUF001
            r"(?P<word>\w++)",
            r"(?P<sign>.)",
        ]
    )
)
_SIGNS = {"−": "-", "–": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_HIDDEN = "_hidden_"
_HINTS = {
    r"&&": "Write and, not &&.",
    r"\|\|": "Write or, not ||.",
    r"!(?!=)": "Write not, in place of !.",
    r"<>": "Write != for a difference.",
    r"=<|=>": "Write <= or >=.",
    r"^[^(=]*+(?<![<>!])=(?!=)": "Write == to compare.",
    r"\b(?:AND|OR|NOT|IF|ELSE|IN)\b": "Write and, or, not, in, if and else in small letters.",
    r"^\s*+if\b|\?|\bthen\b": "Write a choice as: a if condition else b.",
    r"(?:[^\W\d]|\)) (?:s|min|h|days?|hours?)\b": "A unit follows a number. Write x * 1 h.",
}


def name_key(name: str) -> str:
    """Spell a name as Python's parser does, for which the two Greek mus are one letter."""
    return unicodedata.normalize("NFKC", name)


def parse(text: str, names: Container[str] = ()) -> ast.expr:
    """Read an expression. `names` are the parameters, of which one may be called `not`."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the expression is longer than the limit of {MAX_LENGTH:,} characters. "
            "Put long lists in a data file and read them with column(...)."
        )
    return _parse(str(text), "not" in names)


@functools.lru_cache(maxsize=256)  # A template's expressions are read for each use of it.
def _parse(text: str, not_is_name: bool) -> ast.expr:
    source = _for_python(text, not_is_name).strip()
    if not source:
        raise InputError("the expression is empty")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):  # How the parser reports that its stack is full.
        raise InputError(f"the expression is nested more than {MAX_DEPTH} levels deep") from None
    except (SyntaxError, ValueError) as error:
        reason = str(getattr(error, "msg", error)).partition(";")[0].partition(". ")[0]
        if "too many nested" in reason:
            reason = f"it is nested more than {MAX_DEPTH} levels deep"
        hint = next((f". {hint}" for sign, hint in _HINTS.items() if re.search(sign, text)), "")
        raise InputError(f"cannot read {quoted(text)}: {reason}{hint}") from None


def _for_python(text: str, not_is_name: bool) -> str:
    parts = []
    after_value = False
    previous = ""
    for match in _TOKEN.finditer(text):
        token, sort = match[0], match.lastgroup
        if sort == "space":
            parts.append(" ")
            continue
        # Half of all queueing models have a parameter called lambda, and some have one called in.
        logic = token in _LOGIC and (
            after_value
            or (token, previous) == ("in", "not")
            or (token == "not" and not not_is_name)
        )
        reserved = keyword.iskeyword(token) and token not in ("True", "False", "None")
        if sort in ("time", "path", "period") or (reserved and not logic):
            parts.append(_HIDDEN + token.encode("utf-8", "surrogatepass").hex())
        elif sort == "text":
            parts.append(repr(token[1:-1]))  # A backslash is itself, as in a Windows path.
        else:
            parts.append(_SIGNS.get(token, token))
        after_value = token in ")]}" if sort == "sign" else not logic
        previous = token
    return "".join(parts)


def written(source: str) -> str:
    """Bring back what `parse` has hidden in a name."""
    return re.sub(
        rf"{_HIDDEN}((?:[\da-f]{{2}})+)",
        lambda match: bytes.fromhex(match[1]).decode("utf-8", "replace"),
        source,
    )


def show(node: ast.expr) -> str:
    """Quote a part of an expression, for a message."""
    try:
        return quoted(written(ast.unparse(node)))
    except ValueError:  # A whole number with more digits than Python will print.
        return "the expression"


def split_path(path: str) -> list[tuple[str, str | None]]:
    """Split `desks[0].queue_length` into names, each with what stands in its brackets."""
    parts = re.findall(rf"(\w++|{_TEXT})({_INDEX})", path)
    return [(name.strip("'\""), index[1:-1] if index else None) for name, index in parts]
