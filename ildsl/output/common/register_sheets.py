"""The sheets that go with a register: its test schedule, its bill of materials, its findings and its totals."""

from collections.abc import Iterator
from pathlib import PurePath

from ildsl.analysis.register import Entry, Register
from ildsl.diagnostics import Diagnostic
from ildsl.model.sil import HOURS
from ildsl.output.common import numbers, wording
from ildsl.output.common.materials import Item, items, safeguards
from ildsl.output.common.register import notes, register_sheet, shortfalls
from ildsl.output.common.sheet import Column, Figure, Row, Sheet

_PLACE = Column("tag", "Tag"), Column("hardware", "Hardware"), Column("hazards", "Hazards")
_MOST_NAMED = 5


def all_sheets(register: Register) -> list[Sheet]:
    makers = register_sheet, _schedule, _materials, _findings, _summary
    return [make(register) for make in makers]


def site_items(register: Register) -> Iterator[tuple[list[Entry], Item]]:
    """Each part once, with the hazards that it serves."""
    for entry in register.entries:
        for item in items(entry.found):
            if (users := register.users(entry, item.tag))[0] is entry:
                yield users, item


def _place(users: list[Entry], item: Item) -> Row:
    titles = [each.title for each in users]
    if len(titles) > _MOST_NAMED:
        titles[_MOST_NAMED - 1 :] = [f"and {len(titles) - _MOST_NAMED + 1:,} more"]
    return {
        "tag": item.tag or f"logic solver of {item.layer}",
        "hardware": item.hardware.name,
        "hazards": titles,
    }


def _schedule(register: Register) -> Sheet:
    columns = (
        *_PLACE,
        Column("work", "Work"),
        Column("every", "Every [mo]", "g"),
        Column("first", "First at [mo]", "g"),
        Column("units", "Units", "f"),
        Column("count", "Unit tests in the life", "f"),
        Column("life", "Life [yr]", "g"),
        Column("note", "Note"),
    )
    return Sheet("Test schedule", columns, [row for each in site_items(register) for row in _tasks(*each)])


def _tasks(users: list[Entry], item: Item) -> Iterator[Row]:
    """Staggered legs have a row each, since each has its own first test."""
    place, life = _place(users, item), users[0].spec.plant.life
    if item.hardware.is_flat:
        note = "at the interval that its certificate assumes"
        yield place | {"work": "proof test", "units": item.part.units, "note": note}
    for task in item.tasks:
        hours = HOURS * item.option.test_duration * (task.name == "proof test" and not item.part.is_shared)
        units = item.part.units // len(task.starts)
        for leg, first in enumerate(task.starts, 1):
            remarks = [f"leg {leg} of {len(task.starts)}, staggered"] * (len(task.starts) > 1)
            remarks += [f"one leg bypassed at a time, for at most {hours:g} h"] * bool(hours)
            count = task._replace(starts=(first,)).unit_count(life) // len(task.starts)
            times: Row = {"every": 12 * task.every, "first": 12 * first, "count": count, "life": life}
            yield place | times | {"work": task.name, "units": units, "note": remarks}


def _materials(register: Register) -> Sheet:
    columns = (
        *_PLACE,
        Column("online", "Online", "f"),
        Column("spares", "Spares", "f"),
        Column("price", "Unit price", "f", 2),
        Column("purchase", "Purchase", "f", 2),
        Column("currency", "Currency"),
        Column("description", "Description"),
        Column("source", "Source"),
    )
    rows: list[Row] = [
        _place(users, item)
        | {"online": item.part.units, "spares": item.option.spares, "currency": users[0].spec.currency}
        | {"price": item.hardware.purchase_cost, "purchase": item.purchase_cost}
        | {"description": item.hardware.description, "source": item.hardware.source}
        for users, item in site_items(register)
    ]
    for entry in register.entries:
        for each in safeguards(entry.found):
            row: Row = {
                "tag": "safeguard",
                "hardware": each.name,
                "hazards": entry.title,
                "online": 1,
                "spares": 0,
            }
            row |= {
                "price": each.purchase_cost,
                "purchase": each.purchase_cost,
                "currency": entry.spec.currency,
            }
            rows.append(row | {"description": each.description, "source": each.source})
    return Sheet("Bill of materials", columns, rows)


def _findings(register: Register) -> Sheet:
    columns = (
        Column("kind", "Kind"),
        Column("where", "Where"),
        Column("what", "What"),
        Column("more", "Advice or reason"),
    )
    rows: list[Row] = [{"kind": e.status, "where": e.file, "what": e.message} for e in shortfalls(register)]
    for each in register.warnings:
        kind = f"{'warning' if each.accepted is None else 'accepted'}: {each.code}"
        where = warning_place(each)
        rows.append({"kind": kind, "where": where, "what": each.message, "more": each.accepted or each.hint})
    rows += [{"kind": "note", "where": file, "what": note} for file, note in notes(register)]
    return Sheet("Findings", columns, rows)


def warning_place(warning: Diagnostic) -> str:
    """With no folder, so that the bytes do not depend on where the command ran."""
    name = warning.span.source.name
    return PurePath(name).name + warning.span.place.removeprefix(name)


def totals(register: Register) -> dict[str, Figure]:
    """Those that are known, by name."""
    limit, currency = register.site.budget if register.site else None, register.currency
    amounts = {"Total": register.total, "Expected loss": register.expected_loss}
    figures = {name: Figure(amount, numbers.money(amount, currency)) for name, amount in amounts.items()}
    cost = register.equipment_cost
    figures["Equipment cost"] = Figure(cost, numbers.money(cost, currency, limit), (limit,))
    figures["Budget"] = Figure(limit, numbers.budget(limit, currency), (limit,))
    return {name: figure for name, figure in figures.items() if figure.value is not None}


def unpriced_text(register: Register) -> str | None:
    """What the expected loss, and so the total, leaves out."""
    count = sum(entry.found.accident_loss is None for entry in register.entries)
    if not count or register.expected_loss is None:
        return None
    return f"The loss and the total leave out accidents that have no price, in {wording.counted(count, 'hazard')}."


def verdict_text(register: Register) -> str:
    if found := shortfalls(register):
        return f"Not acceptable: {wording.counted(len(found), 'finding')}"
    targets = [any(each.name != "budget" for each in entry.found.requirements) for entry in register.entries]
    if not any(targets):
        return "No safety requirement is set"
    unset = f"; {wording.counted(targets.count(False), 'hazard')} with none set" * (not all(targets))
    warnings = wording.warnings_text(register.warnings)
    is_known = all(each.is_known for entry in register.entries for each in entry.found.requirements)
    return (
        ("Every requirement is met" if is_known else wording.NOT_ALL_KNOWN)
        + f", with {warnings}" * bool(warnings)
        + unset
    )


def _summary(register: Register) -> Sheet:
    site = register.site
    facts: Row = {"Register of": register.title}
    facts |= {"Document": site.document, "Revision": site.revision} if site else {}
    facts |= {"Verdict": verdict_text(register), "Hazards": len(register.entries) + len(register.missing)}
    facts |= {f"{name} [{register.currency}]": figure for name, figure in totals(register).items()}
    facts["Left out"] = unpriced_text(register)
    facts["Costs"] = (
        "Over the life, at today's value. Shared equipment counts once, and safeguards count too."
    )
    rows: list[Row] = [{"name": name, "value": value} for name, value in facts.items() if value is not None]
    return Sheet("Summary", (Column("name", "Item"), Column("value", "Value", "f")), rows)
