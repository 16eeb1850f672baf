"""Completion, hover and go to definition, all from the table of settings and the file's own names."""

from dataclasses import dataclass
from typing import Literal

from ildsl.analysis.inputs import hardware_of
from ildsl.analysis.stated import moved_rates
from ildsl.checker.catalogue import policy_of
from ildsl.checker.legs import KINDS_OF
from ildsl.checker.library import path_of
from ildsl.checker.loader import check_text
from ildsl.checker.outline import CHANNELS, DESIGN, HEADERS, SITE, SPEC
from ildsl.diagnostics import WARNINGS, Source, Span, SpecError
from ildsl.lsp.glossary import BLOCKS, WARNING_MEANINGS
from ildsl.lsp.places import Place, Scope, called, channels_in_reach, hardware_in_reach, in_reach, paths_in
from ildsl.spec.decided import open_choices
from ildsl.spec.plant import VOTED
from ildsl.spec.settings import DANGEROUS, UNCERTAINTY, Kind, Setting, settings_of
from ildsl.syntax.files import whole_file
from ildsl.syntax.names import key, listed, spell
from ildsl.syntax.tokens import VOTING

_UNITS = {
    Kind.RATE: ("/yr", "/mo", "/d", "/h", "FIT"),
    Kind.TIME: ("yr", "mo", "wk", "d", "h"),
    Kind.PROBABILITY: ("%",),
    Kind.FRACTION: ("%",),
}
_VOTINGS = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4")


@dataclass(frozen=True)
class Completion:
    label: str
    kind: Literal["setting", "keyword", "name", "unit"]
    detail: str = ""


def completions(place: Place) -> list[Completion]:
    before, scope = place.before, place.scope
    if place.is_in_comment:
        return []
    if not before:
        return _settings(place) + _blocks(scope)
    if len(before) > 1 and place.statement.is_setting:
        setting = settings_of(scope.table).get(place.statement.keyword)
        return _values(setting, place) if setting else []
    if len(before) == 1 and place.statement.keyword == "accept":
        return [Completion(code, "keyword", WARNING_MEANINGS.get(code, "")) for code in sorted(WARNINGS)]
    if len(before) == 1:
        return _names(_referred(place))
    return _parts(place.statement.keyword, place) if any(token.type == "_COLON" for token in before) else []


def _referred(place: Place) -> list[Scope]:
    """What the name in a header may stand for: a shared channel or, in a design, a block of its spec."""
    scope, kind = place.scope, place.statement.keyword
    if scope.is_in_design:
        found = [*in_reach(scope, kind), *(each for each in channels_in_reach(scope) if each.kind == kind)]
        return [each for each in dict.fromkeys(found) if each.file is not scope.file]
    is_reference = kind in CHANNELS and all(token.type != "_COLON" for token in place.statement.tokens)
    return list(in_reach(scope, kind)) if scope.kind == "layer" and is_reference else []


def _listable(setting: str, scope: Scope) -> list[Scope]:
    """What a list of names may hold."""
    if setting == "against":
        return list(in_reach(scope, "cause"))
    return list(channels_in_reach(scope)) if setting == "between" else []


def _parts(role: str, place: Place) -> list[Completion]:
    """The hardware that may come next in a leg."""
    last = place.before[-1]
    if last.text not in ":=|+(" and not VOTING.fullmatch(last.text):
        return []
    kinds = next((kinds for each, kinds in KINDS_OF.items() if each == role), ())
    return _names([each for each in hardware_in_reach(place.scope) if each.kind in kinds])


def hover(place: Place) -> str | None:
    """Markdown for the setting under the cursor, or for a name: its figures in a design, and its declaration."""
    statement = place.statement
    if place.token and statement.is_setting and place.token is statement.tokens[0]:
        setting = settings_of(place.scope.table).get(statement.keyword)
        return _described(setting) if setting else None
    if place.token and not place.before:
        meaning = BLOCKS.get(statement.keyword)
        return f"**{statement.keyword}**: {meaning}." if meaning else None
    if place.token and statement.keyword == "accept" and not statement.is_setting:
        code = key(place.token.name.text)
        return next(
            (f"**{each}**: {words}." for each, words in WARNING_MEANINGS.items() if each == code), None
        )
    scope = _declaration(place)
    figures, declared = _figures(place, scope), _declared(scope, place) if scope else []
    lines = figures + [""] * bool(figures and declared) + declared
    # An indented block is code in Markdown, whatever the user's text holds.
    return "".join(f"    {line}\n" for line in lines) or None


def _figures(place: Place, declaration: Scope | None) -> list[str]:
    """Of a layer or a channel, in a saved design or a spec with no choices left."""
    is_header = len(place.before) == 1 and not place.statement.is_setting
    kind = declaration.kind if declaration else place.statement.keyword if is_header else ""
    if not place.token or kind not in ("layer", *CHANNELS):
        return []
    try:
        spec = check_text(place.token.source.text, place.token.source.name).spec
        if spec is None or any(open_choices(spec)):
            return []
        from ildsl.lsp.figures import figure_lines

        return figure_lines(spec, kind, place.token.name.text)
    except SpecError:
        return ["No figures: the design or its spec has errors."] * place.scope.is_in_design


def _declared(scope: Scope, place: Place) -> list[str]:
    if not scope.name:
        return []
    lines = [f"{scope.kind} {spell(scope.name.text)}" + f": {scope.hardware}" * bool(scope.hardware)]
    lines += [
        f"  {name} = {value[0].span.to(value[-1].span).text}"
        for name, value in scope.settings.items()
        if value
    ]
    if place.token and scope.settings.keys() & UNCERTAINTY:
        lines += [f"  # {line}" for line in _rate_used(scope.name.text, place.token.source)]
    return lines


def _rate_used(name: str, source: Source) -> list[str]:
    """That follows from the plant's `confidence`, so only a spec with no errors can tell."""
    try:
        spec = check_text(source.text, source.name).spec
    except SpecError:
        return []
    if spec is None:
        return []
    hardware = hardware_of(spec, *[spec.saved.spec] if spec.saved else [])
    return list(moved_rates(each for each in hardware if key(each.name) == key(name)))


def definition(place: Place) -> Span | None:
    for path in paths_in(place.scope.file):
        if path.span.start <= place.offset <= path.span.end:
            return whole_file(path_of(path))
    scope = _declaration(place)
    return scope.name.span if scope and scope.name else None


def _declaration(place: Place) -> Scope | None:
    token, statement, before = place.token, place.statement, place.before
    if not token or not before:
        return None
    if statement.is_setting and statement.keyword in VOTED.values():
        channel = called(token.name, place.scope.named(*CHANNELS))
        if channel and not channel.hardware:
            return called(token.name, in_reach(place.scope, *CHANNELS)) or channel
        return channel
    if statement.is_setting and (listable := _listable(statement.keyword, place.scope)):
        return called(token.name, listable)
    if not statement.is_setting and len(before) == 1:
        return called(token.name, _referred(place))
    if statement.keyword in (*CHANNELS, "shared", "logic_solver") and any(
        each.text in "=:" for each in before
    ):
        return called(token.name, hardware_in_reach(place.scope))
    return None


def _settings(place: Place) -> list[Completion]:
    """Those that the block lacks, and that its policy reads."""
    scope = place.scope
    written = scope.settings.get("maintenance")
    policy = key(written[0].text) if written else policy_of(scope.kind, scope.settings)
    # Hardware with no rate yet can still become proof-tested, by the first one that it is given.
    openers = () if written or "failure_rate" in scope.settings else DANGEROUS
    return [
        Completion(setting.name, "setting", setting.doc)
        for setting in settings_of(scope.table).values()
        if (setting.holds_for(policy) or setting.name in openers)
        and (setting.name not in scope.settings or setting.name == place.statement.keyword)
    ]


def _blocks(scope: Scope) -> list[Completion]:
    outermost = DESIGN if scope.is_in_design else () if scope.named(*SITE) else SPEC
    outermost += SITE * (len(scope.children) <= 1 and not scope.named(*HEADERS))
    kinds = CHANNELS if scope.kind == "layer" else () if scope.parent else outermost
    return [Completion(kind, "keyword", HEADERS[kind]) for kind in kinds]


def _values(setting: Setting, place: Place) -> list[Completion]:
    words = [Completion(word, "keyword") for word in setting.words]
    last = place.before[-1]
    match setting.kind:
        case Kind.LOGIC:
            roles = [role for role, name in VOTED.items() if name == setting.name]
            return _names(place.scope.named(*roles)) + (words if last.text in "=|" else [])
        case Kind.NAME:
            return (
                _names([each for each in hardware_in_reach(place.scope) if each.kind == "logic_solver"])
                + words
            )
        case Kind.NAMES:
            taken = {key(token.name.text) for token in place.before[2:]}
            offered = (
                e for e in _listable(setting.name, place.scope) if e.name and key(e.name.text) not in taken
            )
            return _names(list(offered)) if last.text in "=," else []
        case Kind.LEG:
            return _parts(place.scope.kind, place)
        case Kind.VOTING:
            return [Completion(voting, "keyword") for voting in _VOTINGS]
        case Kind.RATE if last.type == "SLASH":
            return [Completion(unit[1:], "unit") for unit in _UNITS[Kind.RATE] if unit[0] == "/"]
    units = _UNITS.get(setting.kind, ()) if last.type == "NUMBER" else ()
    return words + [Completion(unit, "unit") for unit in units]


def _names(scopes: list[Scope]) -> list[Completion]:
    names = (Completion(spell(scope.name.text), "name", scope.kind) for scope in scopes if scope.name)
    return list(dict.fromkeys(names))


def _described(setting: Setting) -> str:
    lines = [f"**{setting.name}**: {setting.value}", f"{setting.doc}."]
    if setting.is_required or setting.default:
        lines.append("Required." if setting.is_required else f"Default: {setting.default}.")
    if setting.policies:
        lines.append(f"For {listed(setting.policies, 'and')} maintenance.")
    return "\n\n".join(lines)
