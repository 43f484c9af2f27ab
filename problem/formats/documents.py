"""What all of our JSON documents share: a format name, a version, exact numbers and limits."""

import json
import numbers
import re
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias, TypeVar

import msgspec

from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import parse_number, quote
from irpbench.problem.numbers import Number, spell

VERSION = 1

if TYPE_CHECKING:
    Exact: TypeAlias = Number
else:
    # msgspec hands a type that it does not know to `_exact`, and adds the path to any error.
    Exact = numbers.Rational

Whole = Annotated[int, msgspec.Meta(gt=-(10**18), lt=10**18)]

_TOO_LARGE = 10**limits.DIGITS
_NESTING = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
_OPENING = re.compile(r'\s*+(\{\s*+(["}]|$)|\[\s*+([\[\]{"]|$))')
_OURS = re.compile(r'"format"\s*:\s*"irpbench-')
_TOO_DEEP = f"the JSON is nested deeper than the limit of {limits.JSON_DEPTH} levels"


class Record(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A JSON object. An unknown key is refused, since it is most often a misspelt one."""


class Document(Record):
    newest: ClassVar[int] = VERSION

    format: str
    version: int


class _Outline(msgspec.Struct):
    """The few keys that can be read in a quick pass over a large document."""

    periods: int = 0


R = TypeVar("R", bound=Record)
D = TypeVar("D", bound=Document)


def is_json(text: str) -> bool:
    """Tell JSON from the text formats, whose title line may well begin with a bracket."""
    return bool(_OPENING.match(text) or _OURS.search(text, 0, 1000))


def record_of(value: object, kind: type[R], **more: object) -> R:
    """A record to be written, whose fields are the attributes of `value`, but for `more`."""
    own = {name: getattr(value, name) for name in kind.__struct_fields__ if name not in more}
    return kind(**own, **more)


def dump(document: Document) -> str:
    """Write one key a line, and one line for each customer, route or row of a matrix."""

    def value(item: object) -> str:
        if isinstance(item, list | tuple) and item and isinstance(item[0], dict | list | tuple):
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    fields = msgspec.to_builtins(document, enc_hook=spell)
    return "{\n" + ",\n".join(f'  "{key}": {value(item)}' for key, item in fields.items()) + "\n}\n"


def parse(text: str, formats: dict[str, type[D]]) -> D:
    """Read a document whose `format` is one of `formats`, and validate it against that type."""
    _refuse_early(text)
    try:
        tree = json.loads(
            text, parse_float=_decimal, parse_constant=str, object_pairs_hook=distinct
        )
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed or cut off: {error.msg} (column {error.colno})"
        raise InputError(cause, line=error.lineno) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number is past the limit of {limits.DIGITS} digits") from None
    try:
        return msgspec.convert(tree, _kind(tree, formats), dec_hook=_exact)
    except (msgspec.ValidationError, InputError, UnicodeError) as error:
        raise InputError(_TOO_DEEP if _too_deep(text) else str(error)[:300]) from None


def _refuse_early(text: str) -> None:
    """Apply the limits on size before a large document is turned into Python objects."""
    if len(text) < 2**20:
        return
    limits.at_most(text.count('"demand"'), limits.CUSTOMERS, "customers")
    try:
        periods = msgspec.json.decode(text, type=_Outline).periods
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except (msgspec.DecodeError, UnicodeError):
        return  # the full parse says on which line
    limits.at_most(periods, limits.PERIODS, "periods")


def _too_deep(text: str) -> bool:
    depth = 0
    for token in _NESTING.finditer(text, 0, 2**20):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if depth > limits.JSON_DEPTH:
            return True
    return False


def _decimal(text: str) -> int | str:
    """Keep a decimal as text, so that it stays exact. An index may have been saved as `3.0`."""
    whole, _, part = text.partition(".")
    return int(whole) if part and not part.strip("0") else text


def distinct(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """A JSON object from its pairs, unless a key comes twice."""
    fields = dict(pairs)
    if len(fields) != len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quote(key)} appears twice in one object")
    return fields


def _kind(tree: object, formats: dict[str, type[D]]) -> type[D]:
    name = tree.get("format") if isinstance(tree, dict) else None
    if not isinstance(tree, dict) or not isinstance(name, str) or name not in formats:
        found = f", not {quote(name)}" if isinstance(name, str) else ""
        raise InputError(f'expected a JSON object whose "format" is {" or ".join(formats)}{found}')
    version, newest = tree.get("version"), formats[name].newest
    if isinstance(version, int) and not 1 <= version <= newest:
        known = "1 is" if newest == 1 else f"1 to {newest} are"
        advice = "; upgrade irpbench" if version > newest else ""
        raise InputError(f"this is version {version} of {name}, and only {known} known{advice}")
    return formats[name]


def _exact(_: type, value: Any) -> Number:
    if type(value) is int and abs(value) < _TOO_LARGE:
        return value
    if type(value) not in (int, str):
        raise InputError("expected a number")
    return parse_number(str(value), "the value")
