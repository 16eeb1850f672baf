"""Refuses a file that is past a limit of size or shape, or half merged, from its bare text.

Parsing 2 MB takes seconds, and a refusal should not have to wait for it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ildsl.diagnostics import Code, Source, Span, refusal
from ildsl.syntax import limits
from ildsl.syntax.tokens import code_only

_LARGE = 100_000  # characters
_CONFLICT = re.compile("^(?:<{7}|>{7})", re.M)
_HEADER = re.compile(r"(?:^|[;{}])[ \t]*+(\w++)[ \t]*+[^\s=;{}]++(?![^\n;{}=]*+=)", re.M)
_HARDWARE = re.compile(
    r"^[ \t]*+(?:sensor|actuator|part|logic_solver) ++([\w.-]++)\s*+\{[^{}]*+\}", re.I | re.M
)
_LONG_STATEMENT = re.compile(rf"(?<![^\n;])[^\n;]{{{limits.NESTING},}}")
_NESTING = re.compile(r"[(),|]|(?<![\w.-])(?:and|or|not)(?![\w.-])", re.I)


def screen(source: Source, text: str) -> None:
    """`text` is the source's `code_only`."""
    if conflict := _CONFLICT.search(text):
        message, hint = "this is the marker of a merge conflict", "finish the merge, and remove the markers"
        raise refusal(Code.SYNTAX, message, hint, Span(source, *conflict.span()))
    refuse_too_many(_headers(source, text))
    for statement in _LONG_STATEMENT.finditer(text):
        span = Span(source, *statement.span())
        if statement[0].count("|") >= limits.OPTIONS:
            message = f"this is past the limit of {limits.OPTIONS:,} alternatives"
            raise refusal(Code.LIMIT, message, "list fewer of them", span)
        if statement[0].count("(") + statement[0].lower().count("not") > limits.NESTING:
            _measure_nesting(text, span)


def _headers(source: Source, text: str) -> Iterator[tuple[str, Span]]:
    """But for channels at the top of the file, which belong to no layer."""
    depth = position = 0
    for header in _HEADER.finditer(text):
        start = header.start(1)
        depth, position = depth + text.count("{", position, start) - text.count("}", position, start), start
        if depth > 0 or header[1].lower() not in limits.CHANNELS:
            yield header[1].lower(), Span(source, *header.span(1))


def without_unused_hardware(source: Source) -> Source | None:
    """A large file with the hardware that nothing names blanked out, if that is most of it.

    Only unused hardware makes a sound file large, as a spec has few channels.
    """
    if len(source.text) < _LARGE:
        return None
    code = code_only(source.text)
    named = set(re.findall(r"[\w.-]+", _HARDWARE.sub("", code).lower()))
    parts, position = [], 0
    for block in _HARDWARE.finditer(code):
        if block[1].lower() not in named:
            parts += [source.text[position : block.start()], " " * len(block[0])]
            position = block.end()
    is_worth_it = sum(map(len, parts[1::2])) > len(code) / 2
    return Source(source.name, "".join(parts) + source.text[position:]) if is_worth_it else None


def refuse_nesting(span: Span) -> None:
    message = f"this is nested past the limit of {limits.NESTING} levels"
    raise refusal(Code.LIMIT, message, "write it with fewer brackets", span)


def refuse_too_many(headers: Iterable[tuple[str, Span]]) -> None:
    """Counts layers and channels. `headers` gives the kind of each block, in the order written."""
    layers = 0
    channels: Counter[str] = Counter()
    for kind, span in headers:
        layers += kind == "layer"
        if layers > limits.LAYERS:
            message = f"this is past the limit of {limits.LAYERS} layers"
            raise refusal(Code.LIMIT, message, "write a spec for each hazard", span)
        if kind not in limits.CHANNELS:
            channels.clear()
            continue
        channels[kind] += 1
        if channels[kind] > limits.CHANNELS[kind]:
            message = f"this is past the limit of {limits.CHANNELS[kind]} `{kind}` channels a layer"
            raise refusal(Code.LIMIT, message, "join like units in one channel with `voting`", span)


def _measure_nesting(text: str, span: Span) -> None:
    """Each bracket and each `not` is a level."""
    outer, depth = [0], 0
    for match in _NESTING.finditer(text, span.start, span.end):
        mark = match[0].lower()
        if mark in ("(", "not"):
            depth += 1
            if depth > limits.NESTING:
                refuse_nesting(Span(span.source, *match.span()))
            if mark == "(":
                outer.append(depth)
        elif mark == ")" and len(outer) > 1:
            depth = outer.pop() - 1
        else:
            depth = outer[-1]
