"""The one table of settings. The checker, the reference page and the editor's hints all read it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from ildsl.spec.hardware import Component, Corrective, Preventive, ProofTested
from ildsl.syntax import limits

FORMAT = 1  # of saved designs

POLICIES: dict[str, type[Component]] = {
    "corrective": Corrective,
    "preventive": Preventive,
    "proof_tested": ProofTested,
}
DEFAULT_POLICY = {"sensor": "corrective", "actuator": "preventive"}


class Kind(StrEnum):
    """The kind of value that a setting takes."""

    RATE = "rate"
    TIME = "time"
    PROBABILITY = "probability"
    FRACTION = "fraction"
    MONEY = "money"
    COUNT = "whole number"
    WORD = "word"
    VOTING = "voting"
    LOGIC = "logic"
    NAME = "name"
    PATH = "path"


@dataclass(frozen=True)
class Setting:
    """One row. Bounds are in years and per year; `default` is for people to read.

    `block` is plant, component, logic_solver, layer or channel; in a saved design it is design, design_layer
    or channel. With no `policies` a component's setting holds under all. A value outside `usual` gets a warning.
    """

    block: str
    name: str
    kind: Kind
    doc: str
    default: str | None = None
    policies: tuple[str, ...] = ()
    is_required: bool = False
    is_choice: bool = False
    is_positive: bool = False
    is_recorded: bool = False  # a figure that a saved design records, and no input
    least: float = 0
    most: float | None = None
    usual: tuple[float, float] | None = None
    words: tuple[str, ...] = ()

    @property
    def value(self) -> str:
        """What it takes, in words."""
        value = " or ".join(f"`{word}`" for word in self.words) if self.kind is Kind.WORD else self.kind.value
        return f"{value}, or a choice" if self.is_choice else value

    def holds_for(self, policy: str) -> bool:
        return not self.policies or policy in self.policies


_DAY = 1 / 365
_FAILURES = (1e-4, 20)
_REPAIRS = (0, 0.5)
_COVERAGES = (0.02, 1)
_BETAS = (0.002, 0.5)
_CORRECTIVE, _PROOF_TESTED = ("corrective",), ("proof_tested",)
_PAPER, _INSPECTED = ("corrective", "preventive"), ("preventive", "proof_tested")

# fmt: off
SETTINGS = (
    Setting("plant", "life", Kind.TIME, "How long the plant runs",
            is_required=True, is_positive=True, usual=(1 / 12, limits.YEARS)),
    Setting("plant", "interest", Kind.FRACTION, "Yearly interest, which discounts later costs",
            "0", usual=(0.002, 0.25)),
    Setting("plant", "demand_probability", Kind.PROBABILITY, "Chance of the unsafe state in a year",
            is_required=True, usual=(1e-12, 1)),
    Setting("plant", "accident_cost", Kind.MONEY, "Loss from a demand that no layer stops"),
    Setting("plant", "budget", Kind.MONEY, "Cap on the equipment cost over the life"),
    Setting("plant", "conventions", Kind.WORD, "`lepar2017` keeps the shortcuts of that paper",
            "exact", words=("exact", "lepar2017")),
    Setting("plant", "max_accident_frequency", Kind.RATE, "Requirement: the most accidents tolerated",
            is_positive=True),
    Setting("plant", "hft_rule", Kind.WORD, "The rule by which hardware fault tolerance limits the SIL",
            "iec61511", words=("iec61511", "route_1h")),

    Setting("component", "maintenance", Kind.WORD, "The policy, which selects the model",
            "corrective for a sensor, preventive for an actuator", words=tuple(POLICIES)),
    Setting("component", "failure_rate", Kind.RATE, "Dangerous failures of one unit",
            policies=_PAPER, is_required=True, usual=_FAILURES),
    Setting("component", "repair_rate", Kind.RATE,
            "Repairs that one crew finishes; required if `corrective`, and for standbys if `preventive`",
            policies=_PAPER, is_positive=True, usual=(0.2, 1e4)),
    Setting("component", "replacement_rate", Kind.RATE, "Swaps of a failed unit for a spare; needed with spares",
            policies=_CORRECTIVE, is_positive=True, usual=(1, 1e5)),
    Setting("component", "spurious_probability", Kind.PROBABILITY, "Chance that one unit acts with no cause",
            policies=_PAPER, is_required=True, usual=(0, 0.5)),
    Setting("component", "lambda_du", Kind.RATE, "Dangerous failures that only a test finds",
            policies=_PROOF_TESTED, is_required=True, usual=_FAILURES),
    Setting("component", "lambda_dd", Kind.RATE, "Dangerous failures that diagnostics find",
            "0", _PROOF_TESTED, usual=_FAILURES),
    Setting("component", "lambda_s", Kind.RATE, "Safe failures, which trip the unit",
            "0", _PROOF_TESTED, usual=_FAILURES),
    Setting("component", "mttr", Kind.TIME, "Mean time to restore a unit after a detected failure",
            policies=_PROOF_TESTED, is_required=True, usual=_REPAIRS),
    Setting("component", "mrt", Kind.TIME, "Mean repair time after a test finds a failure",
            "mttr", _PROOF_TESTED, usual=_REPAIRS),
    Setting("component", "beta", Kind.PROBABILITY,
            "Common-cause share of undetected failures; needed once a channel can be redundant",
            policies=_PROOF_TESTED, usual=_BETAS),
    Setting("component", "beta_d", Kind.PROBABILITY, "Common-cause share of detected failures",
            "beta / 2", _PROOF_TESTED, usual=_BETAS),
    Setting("component", "proof_test_coverage", Kind.PROBABILITY, "Share of `lambda_du` that a proof test finds",
            "100 %, with a warning", _PROOF_TESTED, usual=_COVERAGES),
    Setting("component", "overhaul_every", Kind.TIME, "Time between overhauls, which find every failure",
            "life", _PROOF_TESTED, least=_DAY),
    Setting("component", "partial_test_coverage", Kind.PROBABILITY,
            "Share of `lambda_du` that a partial test finds", policies=_PROOF_TESTED, usual=_COVERAGES),
    Setting("component", "device_type", Kind.WORD, "Simple (A) or complex (B); needed under `route_1h`",
            policies=_PROOF_TESTED, words=("A", "B")),
    Setting("component", "purchase_cost", Kind.MONEY, "Price of one unit"),
    Setting("component", "repair_cost", Kind.MONEY, "Cost of one repair"),
    Setting("component", "replacement_cost", Kind.MONEY, "Cost of one swap", policies=_CORRECTIVE),
    Setting("component", "inspection_cost", Kind.MONEY, "Cost of one inspection or proof test of one unit",
            policies=_INSPECTED),
    Setting("component", "partial_test_cost", Kind.MONEY, "Cost of one partial test of one unit",
            policies=_PROOF_TESTED),

    Setting("logic_solver", "pfd_avg", Kind.PROBABILITY, "Average probability of failure on demand",
            is_required=True, usual=(1e-12, 0.1)),
    Setting("logic_solver", "lambda_s", Kind.RATE, "Safe failures, which trip the plant", "0", usual=_FAILURES),
    Setting("logic_solver", "max_sil", Kind.COUNT, "The highest SIL that its certificate allows",
            is_required=True, least=1, most=4),
    Setting("logic_solver", "purchase_cost", Kind.MONEY, "Its price"),

    Setting("layer", "trip_cost", Kind.MONEY, "Loss from one spurious trip"),
    Setting("layer", "alarm", Kind.LOGIC, "How the `measure` channels raise the alarm",
            "auto", is_choice=True, words=("auto", "any", "all")),
    Setting("layer", "shutdown", Kind.LOGIC, "Which `trip` channels must act to make the plant safe",
            "any", is_choice=True, words=("any", "all")),
    Setting("layer", "logic_solver", Kind.NAME, "The logic solver between the two", is_choice=True),
    Setting("layer", "target_sil", Kind.COUNT, "Requirement: the least SIL", least=1, most=4),
    Setting("layer", "max_pfd", Kind.PROBABILITY, "Requirement: the largest PFDavg", is_positive=True),
    Setting("layer", "min_time_between_trips", Kind.TIME,
            "Requirement: the least mean time between spurious trips", is_positive=True, most=1e9),

    Setting("channel", "online", Kind.COUNT, "Units in service; 0 leaves the channel out",
            "1", is_choice=True, most=limits.ONLINE),
    Setting("channel", "voting", Kind.VOTING, "In place of `online`: how many units must work, of how many",
            is_choice=True),
    Setting("channel", "spares", Kind.COUNT, "Offline spares or cold standbys",
            "0", is_choice=True, most=limits.SPARES),
    Setting("channel", "inspect_every", Kind.TIME,
            "Time between inspections or proof tests; needed unless `corrective`", is_choice=True, least=_DAY),
    Setting("channel", "partial_test_every", Kind.TIME, "Time between partial-stroke tests",
            is_choice=True, least=_DAY),

    Setting("design", "format", Kind.COUNT, "The version of the file's format",
            is_required=True, least=1, most=FORMAT),
    Setting("design", "spec", Kind.PATH, "The spec that it was made from, relative to this file",
            is_required=True),
    Setting("design", "budget", Kind.MONEY, "Replaces the spec's budget"),
    Setting("design", "total", Kind.MONEY, "Recorded: expected loss plus equipment cost", most=1e30,
            is_recorded=True),
    Setting("design", "expected_loss", Kind.MONEY, "Recorded: loss from trips and accidents", most=1e30,
            is_recorded=True),
    Setting("design", "equipment_cost", Kind.MONEY, "Recorded: purchase and upkeep", most=1e30,
            is_recorded=True),
    Setting("design", "accident_frequency", Kind.RATE, "Recorded: demands that no layer stops",
            is_recorded=True),

    Setting("design_layer", "alarm", Kind.LOGIC, "The alarm logic as built", words=("any", "all")),
    Setting("design_layer", "shutdown", Kind.LOGIC, "The shutdown logic as built", words=("any", "all")),
    Setting("design_layer", "logic_solver", Kind.NAME, "The logic solver as built"),
    Setting("design_layer", "pfd_avg", Kind.PROBABILITY, "Recorded: the layer's PFDavg", is_recorded=True),
    Setting("design_layer", "sil", Kind.COUNT, "Recorded: the SIL reached", most=4, is_recorded=True),
)
# fmt: on


@cache
def settings_of(block: str) -> dict[str, Setting]:
    return {setting.name: setting for setting in SETTINGS if setting.block == block}
