"""`ilk lsp` as a process, through a real client. In a text, `‸` marks the cursor."""

import re
import sys
from itertools import count

import pytest
import pytest_asyncio
import pytest_lsp
from lsprotocol import types

from ildsl.checker.outline import SPEC
from ildsl.spec.settings import settings_of
from tests.checker.support import PROOF_TESTED, spec_text

pytestmark = [pytest.mark.asyncio(loop_scope="module"), pytest.mark.peers]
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


@pytest_lsp.fixture(
    loop_scope="module",
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "ildsl", "lsp"]),
)
async def plain_client(lsp_client: pytest_lsp.LanguageClient):
    hover = types.HoverClientCapabilities(content_format=[types.MarkupKind.PlainText])
    capabilities = types.ClientCapabilities(text_document=types.TextDocumentClientCapabilities(hover=hover))
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


@pytest_asyncio.fixture(autouse=True, loop_scope="module")
async def _few_open(client):
    """The server looks through every open document at each change, so those of earlier tests are closed."""
    first, *others = map(types.TextDocumentIdentifier, list(client.diagnostics) or [""])
    for document in others:
        client.text_document_did_close(types.DidCloseTextDocumentParams(document))
    if others:
        await settled(client, first)
    for document in others:
        del client.diagnostics[document.uri]


async def published(client):
    return (await client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)).diagnostics


async def opened(client, folder, text, uri=None):
    """The document, and the position of its cursor in UTF-16 units."""
    uri = uri or (folder / f"dépôt {next(_NUMBERS)}.ilk").as_uri()
    item = types.TextDocumentItem(uri, "ilk", 1, text.replace("‸", ""))
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    await published(client)
    *above, line = re.split("\r\n?|\n", text.partition("‸")[0])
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


async def test_an_accepted_warning_is_only_a_hint(client, tmp_path):
    text = TEXT + LIBRARY + 'accept unused-component { source = "Review 14" }'
    document, _ = await opened(client, tmp_path, text)
    (found,) = client.diagnostics[document.uri]
    assert found.severity == types.DiagnosticSeverity.Hint and found.message.endswith("accepted: Review 14")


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
        (
            "logic_solver a {\n  pfd_avg = 1e-4\n  m‸",
            [name for name in settings_of("logic_solver") if name != "pfd_avg"],
        ),
        ("‸", [*SPEC, "site"]),
        ("sensor a { maintenance = ‸", ["corrective", "preventive", "proof_tested"]),
        ('plant "A" { life = 5 ‸', ["yr", "mo", "wk", "d", "h"]),
        (TEXT.replace("LT-2: radar", "LT-2: ‸"), ["radar"]),
        ("part a {}\nsensor b {}\nlayer L { trip V: (a | 2oo2 ‸", ["a"]),
        ("part a {}\nsensor b {}\nlayer L { measure S: a { shared = a + ‸", ["a", "b"]),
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


def covered(text, place):
    """The text before, in and after a range, by the protocol's own rules."""
    lines = [line.encode("utf-16-le") for line in re.findall("[^\r\n]*(?:\r\n?|\n|$)", text)]
    start, end = (sum(map(len, lines[: each.line])) + 2 * each.character for each in (place.start, place.end))
    data = b"".join(lines)
    return [part.decode("utf-16-le") for part in (data[:start], data[start:end], data[end:])]


async def settled(client, document):
    """The document's diagnostics, once the server has answered all that came before."""
    await client.text_document_hover_async(types.HoverParams(document, types.Position(0, 0)))
    return list(client.diagnostics[document.uri])


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\r\n", "\u2028", "\x85"])
async def test_positions_count_in_the_text_as_written(client, tmp_path, mark, end):
    def written(text):
        return mark + text.replace("\n", end).replace("Vessel", "\U0001f525")

    text = written(TEXT.replace("{\n  life = 5 yr", "{ life = 5 yrr").replace("LT-2: radar", "LT-2: radr"))
    document, _ = await opened(client, tmp_path, text)
    assert [covered(text, each.range)[1] for each in client.diagnostics[document.uri]] == ["yrr", "radr"]

    document, position = await opened(client, tmp_path, written(TEXT.replace("LT-2: radar", "LT-2: ‸radar")))
    found = await client.text_document_definition_async(types.DefinitionParams(document, position))
    before, name, _ = covered(written(TEXT), found.range)
    assert before.endswith("sensor ") and name == "radar"

    text = written(TEXT.replace(" = ", "="))
    document, _ = await opened(client, tmp_path, text)
    params = types.DocumentFormattingParams(document, types.FormattingOptions(4, True))
    (edit,) = await client.text_document_formatting_async(params)
    assert covered(text, edit.range) == ["", text, ""]
    end = {"\r": "\r", "\r\r\n": "\r\n"}.get(end, "\n")
    assert edit.new_text == written(TEXT)


async def test_a_fault_of_an_indirect_library_shows_at_the_use_that_leads_there(client, tmp_path):
    bad = "# a\u2028# b\n" + LIBRARY.replace("plc", "relay").replace("3", "9")
    for name, text in (("good", LIBRARY), ("middle", 'use "bad.ilk"'), ("bad", bad)):
        (tmp_path / f"{name}.ilk").write_bytes(text.encode())
    text = 'use "good.ilk"\nuse "middle.ilk"\n' + TEXT
    document, _ = await opened(client, tmp_path, text)
    (found,) = client.diagnostics[document.uri]
    assert covered(text, found.range)[1] == '"middle.ilk"'
    assert covered(bad, found.related_information[0].location.range)[1] == "9"


async def test_a_device_table_gives_errors_hovers_and_definitions(client, tmp_path):
    path = tmp_path / "devices.csv"
    path.write_text("Devices\nName;λDU [FIT];MTTR [h]\nfork;150;8\nfloat;many;8\n", encoding="utf-8")
    text = 'use "devices.csv"\n' + TEXT.replace("LT-2: radar", "LT-2: fo‸rk { inspect_every = 1 yr }")
    place = await opened(client, tmp_path, text)
    (found,) = (each for each in client.diagnostics[place[0].uri] if each.code == "bad-number")
    assert covered(text, found.range)[1] == '"devices.csv"'
    assert found.message.startswith("devices.csv, row 4, column B: `many` is not a number")
    assert found.related_information[0].location.range.start.line == 3
    said = await client.text_document_hover_async(types.HoverParams(*place))
    assert said.contents.value.split() == [
        "part",
        "fork",
        "lambda_du",
        "=",
        "150",
        "FIT",
        "mttr",
        "=",
        "8",
        "h",
    ]
    target = await client.text_document_definition_async(types.DefinitionParams(*place))
    assert (target.uri, target.range.start.line) == (path.as_uri(), 2)


async def test_an_open_library_is_read_from_its_buffer(client, tmp_path):
    path = tmp_path / "plc.ilk"
    path.write_text(LIBRARY)
    spec, position = await opened(
        client, tmp_path, 'use "plc.ilk"\n' + spec_text(layer="logic_solver = r‸elay")
    )
    assert [each.code for each in await settled(client, spec)] == ["unknown-name"]

    library, _ = await opened(client, tmp_path, LIBRARY, path.as_uri())
    client.text_document_did_change(
        types.DidChangeTextDocumentParams(
            types.VersionedTextDocumentIdentifier(2, library.uri),
            [types.TextDocumentContentChangeWholeDocument("\n\n" + LIBRARY.replace("plc", "relay"))],
        )
    )
    assert not await settled(client, spec)
    found = await client.text_document_definition_async(types.DefinitionParams(spec, position))
    assert (found.uri, found.range.start.line) == (library.uri, 3)

    await opened(client, tmp_path, "an old revision", path.as_uri().replace("file://", "git:") + "?HEAD")
    assert not await settled(client, spec)
    client.text_document_did_close(types.DidCloseTextDocumentParams(library))
    assert [each.code for each in await settled(client, spec)] == ["unknown-name"]


@pytest.mark.parametrize(
    ("start", "library", "codes"),
    [
        ("file://localhost", "plc.ilk", ["unknown-name"]),
        ("file://localhost", "gone.ilk", ["unreadable-file"]),
        ("git:", "plc.ilk", ["unknown-name"]),
        ("git:", "gone.ilk", []),
    ],
)
async def test_other_forms_of_address(client, tmp_path, start, library, codes):
    (tmp_path / "plc.ilk").write_text(LIBRARY)
    uri = (tmp_path / "é a.ilk").as_uri().replace("file://", start) + "?%7B%22ref%22%7D" * (start == "git:")
    await opened(client, tmp_path, f'use "{library}"\n' + spec_text(layer="logic_solver = pcl"), uri)
    assert [each.code for each in client.diagnostics[uri]] == codes


async def test_a_client_without_markdown_gets_plain_text(plain_client, tmp_path):
    for old, new, start in (("life", "li‸fe", "life: "), (": radar", ": rad‸ar", "sensor radar\n  failure")):
        place = await opened(plain_client, tmp_path, TEXT.replace(old, new, 1))
        said = (await plain_client.text_document_hover_async(types.HoverParams(*place))).contents
        assert said.kind == types.MarkupKind.PlainText
        assert said.value.startswith(start) and "`" not in said.value
