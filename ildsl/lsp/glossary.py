"""What each kind of block and of warning means, in a line."""

from ildsl.diagnostics import Code

BLOCKS = {
    "plant": "The life, the demands and the limits of one hazard",
    "use": "Brings in the hardware and shared channels of another file",
    "sensor": "A kind of hardware for `measure` channels",
    "actuator": "A kind of hardware for `trip` channels",
    "part": "A kind of hardware for any channel",
    "logic_solver": "A logic solver that is bought whole",
    "layer": "One safety instrumented function",
    "measure": "A channel of sensors. Declared outside the layers, it can be shared",
    "logic": "A logic solver built from parts. Declared outside the layers, it can be shared",
    "trip": "A channel of final elements. Declared outside the layers, it can be shared",
    "common_cause": "States the beta between some channels, in place of the default",
    "cause": "An initiating event",
    "safeguard": "A protection layer that is known by its PFD",
    "modifier": "An enabling condition or a conditional modifier",
    "accept": "Says that a kind of warning was weighed, so that it passes `--strict`",
    "design": "A saved design: its spec and its recorded figures",
    "site": "Many hazards under one budget",
}

WARNING_MEANINGS = {
    Code.ASSUMED_REDUNDANCY: "Unlike final elements are taken to back each other up",
    Code.CAUTIOUS_HFT: "Route 1H is read with its most cautious row",
    Code.CONSTANT_LOGIC: "The logic is always true, or never",
    Code.CONTROL_SYSTEM_CREDIT: "The basic process control system takes too much credit",
    Code.DEMAND_MODE: "Demands are too frequent for low-demand mode",
    Code.EXTREME_CLAIM: "The layers together claim a risk reduction above 10,000",
    Code.GUESSED_ENCODING: "A file is not UTF-8, and was read as Windows-1252",
    Code.IGNORED_CHANNEL: "The logic does not depend on one of its channels",
    Code.IGNORED_COLUMN: "A column of a device table is not read",
    Code.INCOMPLETE_FUNCTION: "A layer lacks its sensors, its logic solver or its final elements",
    Code.MISSING_CAPABILITY: "Hardware with no systematic capability won over some with too low a one",
    Code.MISSING_SAFE_RATE: "Spurious trips are priced or limited, but a part gives no safe rate",
    Code.NEVER_TESTED: "A test interval is not shorter than the life",
    Code.NO_CREDIT: "Tests or spares are on offer, but earn nothing",
    Code.NON_MONOTONE_LOGIC: "One more signal can cancel the trip",
    Code.OPTIMISTIC_RATE: "The rate used is under its mean, or far under the written one",
    Code.PERFECT_PROOF_TEST: "Proof tests are taken to find every failure",
    Code.RATE_EXCEEDED: "The field has seen more failures than the written rate explains",
    Code.SIMPLIFIED_EQUATIONS: "The simplified equations of IEC 61508-6 do not hold",
    Code.SUSPICIOUS_VALUE: "A value is legal, but looks like a slip",
    Code.UNCOUNTED_COMMON_CAUSE: "A safety requirement rests on redundancy with no known beta",
    Code.UNJUDGED_BUDGET: "The budget cannot be judged, as costs are missing",
    Code.UNUSED_COMPONENT: "Hardware or a shared channel is never used",
}
