"""Many designs at once, as arrays with a row for each, and the compiled layers that give them meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from ildsl.model.architecture import allowed_sil
from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.logic import failure_frequency, pack, pattern_chances, unpack
from ildsl.model.loss import trip_price
from ildsl.model.options import LEFT_OUT, OptionTable
from ildsl.model.requirements import fail_safe_limit, pfd_limit, pfh_limit
from ildsl.spec.design import LayerDesign
from ildsl.spec.logic import ANY, AUTO, Logic
from ildsl.spec.plant import ROLES, Layer, Plant, Role


class SideRows(NamedTuple):
    """Option numbers as [row, channel], which alternative logic, and its truth table as [row, pattern]."""

    picks: Ints
    logic: Ints
    table: Bools

    def take(self, rows: Ints) -> "SideRows":
        return SideRows(self.picks[rows], self.logic[rows], self.table[rows])

    def by_logic(self) -> dict[int, list[int]]:
        """The rows under each truth table."""
        groups: dict[int, list[int]] = {}
        for row, table in enumerate(self.table):
            groups.setdefault(pack(table), []).append(row)
        return groups


class LayerRows(NamedTuple):
    alarm: SideRows
    solver: SideRows
    shutdown: SideRows

    def take(self, rows: Ints) -> "LayerRows":
        return LayerRows(*(side.take(rows) for side in self))

    @property
    def installed(self) -> Bools:
        return np.asarray(np.hstack([side.picks for side in self]).any(axis=1))


Batch = Sequence[LayerRows]


@dataclass(frozen=True)
class Side:
    """The channels of one role in a layer, with the logics that may combine them."""

    tables: tuple[OptionTable, ...]
    logics: tuple[Logic, ...]
    is_series: bool

    @property
    def size(self) -> int:
        return len(self.tables)

    @property
    def has_free_logic(self) -> bool:
        return AUTO in self.logics and self.size > 1

    @property
    def combinations(self) -> int:
        """Ways to install at least one channel, times the logics; `auto` counts once."""
        empty = not self.is_series and all(table.is_optional for table in self.tables)
        return (prod(len(table.allowed) for table in self.tables) - empty) * len(self.logics)

    def gather(self, picks: Ints) -> tuple[Floats, Floats, Floats]:
        """Each channel's A and B as [row, channel], and the cost of each row."""
        figures = np.empty((3, *picks.shape))
        for index, table in enumerate(self.tables):
            for kind, column in enumerate(table.figures[:3]):
                figures[kind, :, index] = column[picks[:, index]]
        return figures[0], figures[1], figures[2].sum(axis=1)

    def installed(self, picks: Ints) -> Ints:
        return np.asarray((picks != LEFT_OUT) @ (1 << np.arange(self.size)))

    def rows(self, picks: Ints, logic: Ints, free: Bools | None = None) -> SideRows:
        """Resolves each row's logic over its installed channels. `auto` is `free` made non-constant, or `any`."""
        installed = self.installed(picks)
        whole = bool(picks.all())
        present = installed[:1, None] if whole else installed[:, None]
        seen = np.arange(1 << self.size) & present
        table = np.zeros((len(picks), 1 << self.size), dtype=bool)
        if self.is_series:
            return SideRows(picks, logic, table | (seen == present))
        for index, each in enumerate(self.logics):
            if each.kind == "table":
                resolved = unpack(each.table, self.size)[seen]
            elif each.kind == "all":
                resolved = seen == present
            elif each.kind == "any" or free is None:
                resolved = seen > 0
            else:
                chosen = free if whole else np.take_along_axis(free, seen, axis=1)
                resolved = chosen & (seen > 0) | (seen == present)
            table |= resolved & ((logic == index) & (installed > 0))[:, None]
        return SideRows(picks, logic, table)

    def failures(self, rows: SideRows) -> tuple[Floats, Floats, Floats]:
        """P(true with no demand), P(false on a demand) and the cost of each row."""
        fail_safe, fail_dangerous, cost = self.gather(rows.picks)
        no_demand, demand = pattern_chances(fail_safe, fail_dangerous)
        spurious, missed = through(rows.table, no_demand, demand)
        return no_demand[:, 1:].sum(axis=1) if self.is_series else spurious, missed, cost

    def frequency(self, rows: SideRows) -> Floats:
        """How often a year each row's logic turns false, from the channels' means."""
        found = np.zeros(len(rows.picks))
        for logic, members in rows.by_logic().items():
            columns = list(zip(self.tables, rows.picks[members].T, strict=True))
            down = [table.figures.fail_dangerous[numbers] for table, numbers in columns]
            found[members] = failure_frequency(
                logic, down, [t.figures.frequency[numbers] for t, numbers in columns]
            )
        return found

    def max_sil(self, picks: Ints, table: Bools) -> Ints:
        """What each row's hardware fault tolerance and systematic capability allow."""
        if not self.size:
            return np.full(len(picks), 4)
        columns = [(table.integrity, numbers) for table, numbers in zip(self.tables, picks.T, strict=True)]
        defeat, allows, capability = (np.stack([each[i][n] for each, n in columns], axis=1) for i in range(3))
        return np.asarray(np.minimum(allowed_sil(table, defeat, allows), capability.min(axis=1)))

    def logic_of(self, rows: SideRows, row: int) -> Logic:
        logic = self.logics[int(rows.logic[row])]
        if logic == AUTO:
            several = np.count_nonzero(rows.picks[row]) > 1
            return Logic("table", pack(rows.table[row])) if several else ANY
        return logic

    def find(self, design: LayerDesign, role: Role) -> SideRows:
        """One row for this side of a design; ValueError outside the choices."""
        pairs = zip(self.tables, design.of_role(role), strict=True)
        picks = np.array([[table.find(option) for table, option in pairs]], dtype=np.int64)
        wanted = unpack(design.table(role), self.size)[None]
        for index in sorted(
            range(len(self.logics)), key=lambda index: self.logics[index] != design.logic(role)
        ):
            rows = self.rows(picks, np.array([index]), wanted)
            if not design.is_installed or (rows.table == wanted).all():
                return rows
        raise ValueError(f"the logic of {design.layer.name} is not among the spec's choices")


def through(table: Bools, no_demand: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """P(true with no demand) and P(false on a demand), from the chances of the patterns."""
    spurious, missed = np.einsum("ij,ij->i", no_demand, table), np.einsum("ij,ij->i", demand, ~table)
    return np.minimum(spurious, 1), np.minimum(missed, 1)


class CompiledLayer:
    """A layer's three sides, with its prices and limits."""

    def __init__(self, layer: Layer, plant: Plant) -> None:
        self.layer = layer
        self.sides = self.alarm, self.solver, self.shutdown = tuple(
            Side(
                tuple(OptionTable(channel, layer, plant) for channel in layer.of_role(role)),
                layer.logics(role) if layer.of_role(role) else (ANY,),
                layer.is_series(role),
            )
            for role in ROLES
        )
        self.trip_price = trip_price(plant, layer)
        self.pfd_limit, self.pfh_limit = pfd_limit(layer, plant), pfh_limit(layer, plant)
        self.fail_safe_limit = fail_safe_limit(layer)

    @property
    def designs(self) -> int:
        return prod(side.combinations for side in self.sides) + self.layer.is_optional

    def rows(
        self, picks: Sequence[Ints], alarm: Ints, shutdown: Ints, free: Bools | None = None
    ) -> LayerRows:
        """From each side's picks, and which logics. Where picks leave a role empty, they are mended first.

        An optional layer then goes whole, and any other gets a channel.
        """
        picks = list(picks)
        if self.layer.is_optional:
            installed = picks[0].any(axis=1, keepdims=True) & picks[-1].any(axis=1, keepdims=True)
            picks = [each * installed for each in picks]
        for index, side in enumerate(self.sides):
            if not (self.layer.is_optional or side.is_series) and (empty := ~picks[index].any(axis=1)).any():
                picks[index] = picks[index].copy()
                picks[index][empty, [table.size > 1 for table in side.tables].index(True)] = 1
        return LayerRows(
            self.alarm.rows(picks[0], alarm, free),
            self.solver.rows(picks[1], np.zeros_like(alarm)),
            self.shutdown.rows(picks[2], shutdown),
        )

    def design(self, rows: LayerRows, row: int) -> LayerDesign:
        options = {
            table.channel.tag: table.option(number)
            for side, part in zip(self.sides, rows, strict=True)
            for table, number in zip(side.tables, part.picks[row], strict=True)
        }
        installed = any(options.values())
        alarm = self.alarm.logic_of(rows.alarm, row) if installed else ANY
        shutdown = self.shutdown.logic_of(rows.shutdown, row) if installed else ANY
        chosen = tuple(options[channel.tag] for channel in self.layer.channels)
        solvers = self.layer.logic_solvers
        solver = solvers[rows.solver.picks[row, 0] - 1] if solvers and installed else None
        return LayerDesign(self.layer, chosen, alarm, shutdown, solver)

    def find(self, design: LayerDesign) -> LayerRows:
        """The inverse of `design`."""
        if len(design.of_role("logic")) != self.solver.size:
            raise ValueError(f"the logic solver of {self.layer.name} is not among the spec's choices")
        return LayerRows(*(side.find(design, role) for side, role in zip(self.sides, ROLES, strict=True)))
