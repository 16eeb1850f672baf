"""The one layout of a file. Only spacing changes: words, numbers, units and comments stay as typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from ildsl.diagnostics import Report, Source
from ildsl.syntax.parser import parse
from ildsl.syntax.tokens import Statement, statements
from ildsl.syntax.tree import Token

_INDENT = "  "
_TIGHT_BEFORE = ("_COLON", "_COMMA", "_DOTS", "_TIMES", "RPAR")
_TIGHT_AFTER = ("_DOTS", "_TIMES", "LPAR", "MINUS", "SLASH")
_LONGEST_ALIGNED = 60


@dataclass
class _Line:
    depth: int
    code: str
    comment: str
    after_gap: bool

    @property
    def opens(self) -> bool:
        return self.code.endswith("{")

    @property
    def closes(self) -> bool:
        return self.code == "}"

    @property
    def start(self) -> str:
        return _INDENT * self.depth + self.code


def formatted(source: Source) -> str:
    """The text in the canonical layout. Raises SpecError on a syntax error."""
    report = Report()
    parse(source, report)
    report.stop_on_errors()
    text = _laid_out(source)
    result = Source(source.name, text)
    if _content(result) != _content(source) or _laid_out(result) != text:
        raise RuntimeError(f"formatting would damage {source.name}, so it was left as it is")
    return text


def _laid_out(source: Source) -> str:
    lines = _lines(source)
    for before, line in pairwise(lines):
        # A block stands apart from what follows it, and has no blank line just inside its braces.
        line.after_gap = (line.after_gap or before.closes) and not (before.opens or line.closes)
    _part_blocks(lines)
    rows: list[str] = []
    for line, comment_column in zip(lines, _comment_columns(lines), strict=True):
        row = line.start.ljust(comment_column) + line.comment
        rows.append(f"\n{row}\n" if line.after_gap and rows else f"{row}\n")
    return "".join(rows)


def _lines(source: Source) -> list[_Line]:
    lines: list[_Line] = []
    depth, line_ends = 0, 1
    last_code = None
    for statement in statements(source):
        if statement.tokens:
            lines.append(last_code := _Line(depth, _code(statement), "", line_ends > 1))
            line_ends = 0
        if statement.comment:
            if line_ends:
                lines.append(_Line(depth, "", "", line_ends > 1))
            lines[-1].comment, line_ends = _comment(statement.comment), 0
        if statement.end.type == "_LBRACE":
            assert last_code
            last_code.code += " {"
            depth += 1
            # A `{` that stood on a line of its own joins its header, and what follows it starts a line.
            line_ends = 1 if line_ends else 0
            for line in reversed(lines):
                if line is last_code:
                    break
                line.depth = depth
        elif statement.end.type == "_RBRACE":
            depth -= 1
            lines.append(_Line(depth, "}", "", False))
            line_ends = 0
        else:
            line_ends += statement.end.text.count("\n")
    return lines


def _part_blocks(lines: list[_Line]) -> None:
    """Puts a blank line before each block, above the comments that lead into it."""
    for index, line in enumerate(lines):
        if line.opens:
            first = index
            while first and not lines[first].after_gap and not lines[first - 1].code:
                first -= 1
            lines[first].after_gap = first > 0 and not lines[first - 1].opens


def _comment_columns(lines: list[_Line]) -> Iterator[int]:
    """Comments at the ends of neighbouring lines start in one column."""
    paragraph, keys = 0, []
    for line in lines:
        paragraph += line.after_gap or len(line.start) > _LONGEST_ALIGNED
        keys.append((paragraph, line.depth, bool(line.code and line.comment)))
        paragraph += len(line.start) > _LONGEST_ALIGNED
    for (_, _, is_trailing), group in groupby(zip(keys, lines, strict=True), key=lambda pair: pair[0]):
        widths = [len(line.start) for _, line in group]
        yield from [max(widths) + 2 if is_trailing else 0] * len(widths)


def _code(statement: Statement) -> str:
    parts = [_spelling(statement.tokens[0])]
    for before, token in pairwise(statement.tokens):
        is_tight = before.type in _TIGHT_AFTER or token.type in _TIGHT_BEFORE
        parts.append(_spelling(token) if is_tight else " " + _spelling(token))
    return "".join(parts)


def _spelling(token: Token) -> str:
    """Pasted hyphens become plain ones, except in quotes."""
    return token.span.text if token.type == "STRING" else token.text


def _comment(token: Token) -> str:
    return token.span.text.rstrip()


def _content(source: Source) -> tuple[list[object], list[str]]:
    """Everything but the layout: the statements and braces in order, and the comments in order."""
    code: list[object] = []
    comments = []
    for statement in statements(source):
        if statement.tokens:
            code.append([(token.type, _spelling(token)) for token in statement.tokens])
        if statement.end.type != "_END":
            code.append(statement.end.type)
        if statement.comment:
            comments.append(_comment(statement.comment))
    return code, comments
