"""The rules that prune. Without any of them the search gives the same answer, only later."""

from enum import Flag, auto


class Rule(Flag):
    PRICES = auto()
    IDEAL_POINT = auto()
    PERFECT_INFORMATION = auto()
    DOMINANCE = auto()
    LIKELIHOOD_RATIO = auto()
    IGNORED_CHANNELS = auto()
    OVER_TIME = auto()
    MULTIPLIERS = auto()
    DEPENDENCE = auto()
    SAFEGUARD_DOMINANCE = auto()


ENABLED = ~Rule(0)
