"""Speaks the Language Server Protocol: turns offsets into positions, and diagnostics and hints into messages."""

from importlib.metadata import version
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from ildsl.checker.library import path_of
from ildsl.checker.loader import check_text
from ildsl.diagnostics import Diagnostic, Source, Span, SpecError
from ildsl.lsp import hints
from ildsl.lsp.places import Place, paths_in, place_at
from ildsl.syntax.files import from_text
from ildsl.syntax.formatter import formatted

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}
_KINDS = {
    "setting": types.CompletionItemKind.Property,
    "keyword": types.CompletionItemKind.Keyword,
    "name": types.CompletionItemKind.Reference,
    "unit": types.CompletionItemKind.Unit,
}

server = LanguageServer("ilk", version("ildsl"), text_document_sync_kind=types.TextDocumentSyncKind.Full)


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def did_open(params: types.DidOpenTextDocumentParams) -> None:
    _publish(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def did_change(params: types.DidChangeTextDocumentParams) -> None:
    _publish(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def did_save(params: types.DidSaveTextDocumentParams) -> None:
    """Any open file may use the one that was saved."""
    for uri in server.workspace.text_documents:
        _publish(server.workspace.get_text_document(uri).uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def did_close(params: types.DidCloseTextDocumentParams) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[":", "=", "/"]))
def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    place = _place(params.text_document.uri, params.position)
    # Editors end a word at a hyphen, so the server says how much of a tag is typed already.
    typed = _range(
        Span(place.statement.end.source, place.token.start if place.token else place.offset, place.offset)
    )
    return [
        types.CompletionItem(
            each.label,
            kind=_KINDS[each.kind],
            detail=each.detail,
            text_edit=types.TextEdit(
                typed, each.label + " = " * (each.kind == "setting" and not place.statement.is_setting)
            ),
        )
        for each in hints.completions(place)
    ]


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    text = hints.hover(_place(params.text_document.uri, params.position))
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text)) if text else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    uri = params.text_document.uri
    span = hints.definition(_place(uri, params.position))
    return _location(span, uri) if span else None


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    uri = params.text_document.uri
    if any(each.severity == "error" for each in _diagnostics(uri)):
        return []
    source = _source(uri)
    text = formatted(source)
    if text == source.text:
        return []
    line_end = "\r\n" if "\r\n" in server.workspace.get_text_document(uri).source else "\n"
    return [types.TextEdit(_range(Span(source, 0, len(source.text))), text.replace("\n", line_end))]


def _name(uri: str) -> str:
    return to_fs_path(uri) or uri


def _source(uri: str) -> Source:
    """A file past the size limit counts as empty."""
    try:
        return from_text(server.workspace.get_text_document(uri).source, _name(uri))
    except SpecError:
        return Source(_name(uri), "")


def _diagnostics(uri: str) -> tuple[Diagnostic, ...]:
    try:
        return check_text(server.workspace.get_text_document(uri).source, _name(uri)).warnings
    except SpecError as error:
        return error.diagnostics


def _publish(uri: str) -> None:
    messages = [_message(diagnostic, uri) for diagnostic in _diagnostics(uri)]
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, messages))


def _message(diagnostic: Diagnostic, uri: str) -> types.Diagnostic:
    """A fault in another file shows where this one names it, or else its first file, with a link to its true place."""
    span, text, related = diagnostic.span, f"{diagnostic.message}\nhint: {diagnostic.hint}", None
    if span.source.name != _name(uri):
        text = f"{Path(span.source.name).name}:{span.line}: {text}"
        related = [types.DiagnosticRelatedInformation(_location(span, uri), diagnostic.message)]
        source = _source(uri)
        paths = sorted(
            paths_in(place_at(source, 0).scope), key=lambda path: path_of(path) != span.source.name
        )
        span = paths[0].span if paths else Span(source, 0, 0)
    return types.Diagnostic(
        _range(span),
        text,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code.value,
        source="ilk",
        related_information=related,
    )


def _place(uri: str, position: types.Position) -> Place:
    source = _source(uri)
    lines = source.text.split("\n")
    row = min(position.line, len(lines) - 1)
    column, units = 0, position.character
    for character in lines[row]:
        units -= server.workspace.position_codec.client_num_units(character)
        column += units >= 0
    return place_at(source, sum(len(line) + 1 for line in lines[:row]) + column)


def _position(source: Source, offset: int) -> types.Position:
    point = Span(source, offset, offset)
    before = source.text[offset - point.column + 1 : offset]
    return types.Position(point.line - 1, server.workspace.position_codec.client_num_units(before))


def _range(span: Span) -> types.Range:
    return types.Range(_position(span.source, span.start), _position(span.source, span.end))


def _location(span: Span, uri: str) -> types.Location:
    is_here = span.source.name == _name(uri)
    return types.Location(uri if is_here else Path(span.source.name).resolve().as_uri(), _range(span))
