"""Checks the hardware that a spec declares, fills in its defaults, and looks it up by name."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ildsl.checker.fields import Checking, Fields, read_fields
from ildsl.checker.outline import distinct, kind_of, name_of
from ildsl.diagnostics import Code, Report
from ildsl.spec.hardware import Component, LogicSolver
from ildsl.spec.settings import DEFAULT_POLICY, POLICIES, settings_of
from ildsl.syntax.names import key, listed, shown, spell, suggest
from ildsl.syntax.tree import Block, Name


@dataclass(frozen=True)
class Entry:
    """A declaration. `hardware` is None if it has errors, which are not reported again where it is used."""

    fields: Fields
    hardware: Component | LogicSolver | None


@dataclass
class Catalogue:
    entries: dict[str, Entry]
    used: set[str] = field(default_factory=set)

    def find(self, name: Name, kind: str, report: Report) -> Entry | None:
        self.used.add(key(name.text))
        entry = self.entries.get(key(name.text))
        if entry is None:
            blocks = (each.fields.block for each in self.entries.values())
            names = (name_of(block) for block in blocks if kind_of(block) == kind)
            hint = suggest(name.text, names, f"declare it with {shown(f'{kind} {spell(name.text)} {{')}")
            report.error(Code.UNKNOWN_NAME, f"there is no {kind} named {shown(name.text)}", hint, name.span)
        elif (found := kind_of(entry.fields.block)) != kind:
            message = f"{shown(name.text)} is declared with `{found}`, but this takes a `{kind}`"
            hint = "`measure` takes sensors, `trip` actuators, and `logic_solver =` logic solvers"
            report.error(Code.WRONG_COMPONENT, message, hint, name.span)
            return None
        return entry

    def fields_of(self, component: Component) -> Fields:
        return self.entries[key(component.name)].fields


def read_catalogue(blocks: Iterable[Block], life: float, report: Checking) -> Catalogue:
    entries = {}
    for name, block in distinct(blocks, "name", report).items():
        is_solver = kind_of(block) == "logic_solver"
        fields = read_fields(block, "logic_solver" if is_solver else "component", report)
        entries[name] = Entry(fields, _solver(fields) if is_solver else _component(fields, life))
    return Catalogue(entries)


def _solver(fields: Fields) -> LogicSolver | None:
    if not fields.is_sound:
        return None
    fields.values.setdefault("lambda_s", 0.0)
    return LogicSolver(name=name_of(fields.block), span=fields.block.span, **fields.values)


def _component(fields: Fields, life: float) -> Component | None:
    block, values = fields.block, dict(fields.values)
    if "maintenance" not in values and ("maintenance" in fields.written or block.is_damaged):
        return None
    policy = values.pop("maintenance", DEFAULT_POLICY[kind_of(block)])
    _hold_to_policy(fields, policy)
    if values.get("partial_test_coverage", 0) > values.get("proof_test_coverage", 1):
        message = "a partial test cannot find more than the proof test"
        hint = "keep `partial_test_coverage` at or under `proof_test_coverage`"
        fields.error(Code.CONFLICTING_SETTINGS, message, hint, fields.span("partial_test_coverage"))
    if not fields.is_sound:
        return None
    if policy == "proof_tested":
        beta = values.get("beta", 0.0)
        defaults = {
            "lambda_dd": 0.0,
            "lambda_s": 0.0,
            "mrt": values["mttr"],
            "beta": beta,
            "beta_d": beta / 2,
        }
        values = defaults | {"proof_test_coverage": 1.0, "overhaul_every": life} | values
    values["kind"] = kind_of(block)
    return POLICIES[policy](name=name_of(block), span=block.span, **values)


def _hold_to_policy(fields: Fields, policy: str) -> None:
    settings = settings_of("component")
    given = [settings[name] for name in fields.values]
    ignored = [setting for setting in given if not setting.holds_for(policy)]
    fitting = [other for other in POLICIES if all(setting.holds_for(other) for setting in given)]
    if ignored:
        # When another policy takes them all, the one mistake is the `maintenance` line.
        for group in [ignored] if fitting else [[setting] for setting in ignored]:
            message = f"`{policy}` maintenance would ignore {listed((each.name for each in group), 'and')}"
            others = listed(f"maintenance = {other}" for other in fitting or group[0].policies)
            hint = f"write {others}, or remove {'them' if len(group) > 1 else 'it'}"
            fields.error(Code.IGNORED_SETTING, message, hint, fields.written[group[0].name].name.span)
        return
    fields.require(
        setting
        for setting in settings.values()
        if setting.holds_for(policy)
        and (setting.is_required or (policy, setting.name) == ("corrective", "repair_rate"))
    )
