"""`ilk lsp` as a process, through a real client. In a text, `‸` marks the cursor."""

import sys
from itertools import count

import pytest
import pytest_lsp
from lsprotocol import types

from ildsl.spec.settings import settings_of
from tests.checker.support import PROOF_TESTED, spec_text

pytestmark = pytest.mark.asyncio(loop_scope="module")
TEXT = spec_text(layer="alarm = LT-1 or LT-2")
LIBRARY = "\nlogic_solver plc { pfd_avg = 1e-4; max_sil = 3 }\n"
_NUMBERS = count()


@pytest_lsp.fixture(
    scope="module",
    loop_scope="module",
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "ildsl", "lsp", "--stdio"]),
)
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


async def published(client):
    return (await client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)).diagnostics


async def opened(client, folder, text):
    """The document, and the position of its cursor in UTF-16 units."""
    uri = (folder / f"dépôt {next(_NUMBERS)}.ilk").as_uri()
    item = types.TextDocumentItem(uri, "ilk", 1, text.replace("‸", ""))
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    await published(client)
    *above, line = text.partition("‸")[0].split("\n")
    return types.TextDocumentIdentifier(uri), types.Position(len(above), len(line.encode("utf-16-le")) // 2)


async def test_diagnostics_follow_the_typing(client, tmp_path):
    text = TEXT.replace('"Vessel" {\n  life = 5 yr', '"\U0001f525" { life = 5').replace("\n", "\r\n")
    document, _ = await opened(client, tmp_path, text)
    (found,) = client.diagnostics[document.uri]
    assert (found.code, found.severity) == ("missing-unit", types.DiagnosticSeverity.Error)
    assert found.range == types.Range(types.Position(0, 20), types.Position(0, 21))
    client.text_document_did_change(
        types.DidChangeTextDocumentParams(
            types.VersionedTextDocumentIdentifier(2, document.uri),
            [types.TextDocumentContentChangeWholeDocument(TEXT)],
        )
    )
    assert not await published(client)


async def test_a_fault_of_a_library_shows_at_its_use(client, tmp_path):
    (tmp_path / "good.ilk").write_text(LIBRARY)
    (tmp_path / "bad.ilk").write_text(LIBRARY.replace("plc", "relay").replace("3", "9"))
    document, _ = await opened(client, tmp_path, 'use "good.ilk"\nuse "bad.ilk"\n' + TEXT)
    (found,) = client.diagnostics[document.uri]
    assert (found.range.start.line, found.message.split()[0]) == (1, "bad.ilk:2:")
    assert found.related_information[0].location.uri == (tmp_path / "bad.ilk").as_uri()


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('plant "A" {\n  ‸\n}', list(settings_of("plant"))),
        ("logic_solver a {\n  pfd_avg = 1e-4\n  m‸", ["lambda_s", "max_sil", "purchase_cost"]),
        ("‸", ["plant", "use", "sensor", "actuator", "logic_solver", "layer"]),
        ("sensor a { maintenance = ‸", ["corrective", "preventive", "proof_tested"]),
        ('plant "A" { life = 5 ‸', ["yr", "mo", "wk", "d", "h"]),
        (TEXT.replace("LT-2: radar", "LT-2: ‸"), ["radar"]),
        (TEXT.replace("or LT-2", "or LT-‸"), ["LT-1", "LT-2"]),
        (TEXT.replace("alarm = LT-1 or LT-2", "shutdown = ‸"), ["XV-1", "any", "all"]),
        ('plant "A" { # li‸', []),
    ],
)
async def test_completion(client, tmp_path, text, labels):
    items = await client.text_document_completion_async(
        types.CompletionParams(*await opened(client, tmp_path, text))
    )
    assert [each.label for each in items] == labels


@pytest.mark.parametrize("typed", ["L", "LT-", "lt-2"])
async def test_completion_replaces_all_that_is_typed_of_a_tag(client, tmp_path, typed):
    place = await opened(client, tmp_path, TEXT.replace("or LT-2", f"or {typed}‸"))
    edit = (await client.text_document_completion_async(types.CompletionParams(*place)))[0].text_edit
    assert edit.range.end.character - edit.range.start.character == len(typed)


async def test_completion_follows_the_policy(client, tmp_path):
    place = await opened(client, tmp_path, f"sensor a {{ {PROOF_TESTED}; ‸ }}")
    items = await client.text_document_completion_async(types.CompletionParams(*place))
    written = {each.text_edit.new_text for each in items}
    assert "beta = " in written
    assert not written & {"failure_rate = ", "mttr = "}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("life", "li‸fe", settings_of("plant")["life"].doc),
        ("spares", "‸spares", "Default: 0."),
        ("LT-2: radar", "LT-2: rad‸ar", "failure_rate = 0.2 /yr"),
    ],
)
async def test_hover(client, tmp_path, old, new, said):
    place = await opened(client, tmp_path, TEXT.replace(old, new))
    assert said in (await client.text_document_hover_async(types.HoverParams(*place))).contents.value


@pytest.mark.parametrize(
    ("text", "file", "start"),
    [
        (TEXT.replace("LT-2: radar", "LT-2: RAD‸AR"), None, (5, 7)),
        (TEXT.replace("or LT-2", "or LT‸-2"), None, (24, 10)),
        ('use "plc.ilk"\n' + spec_text(layer="logic_solver = p‸lc"), "plc.ilk", (1, 13)),
        ('use "pl‸c.ilk"', "plc.ilk", (0, 0)),
    ],
)
async def test_definition(client, tmp_path, text, file, start):
    (tmp_path / "plc.ilk").write_text(LIBRARY)
    document, position = await opened(client, tmp_path, text)
    found = await client.text_document_definition_async(types.DefinitionParams(document, position))
    assert found.uri == ((tmp_path / file).as_uri() if file else document.uri)
    assert found.range.start == types.Position(*start)


async def test_formatting_keeps_line_ends_and_leaves_errors_alone(client, tmp_path):
    async def edits(text):
        document, _ = await opened(client, tmp_path, text)
        params = types.DocumentFormattingParams(document, types.FormattingOptions(4, True))
        return await client.text_document_formatting_async(params)

    tidy = TEXT.replace("\n", "\r\n")
    (edit,) = await edits(tidy.replace(" = ", "="))
    assert edit.new_text == tidy
    assert edit.range == types.Range(types.Position(0, 0), types.Position(TEXT.count("\n"), 0))
    assert not await edits(tidy)
    assert not await edits(tidy.replace("life = 5 yr", "life=5"))
