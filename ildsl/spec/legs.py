"""A leg: parts in series, each of which may be several units that vote."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ildsl.spec.hardware import Component


class Voting(NamedTuple):
    """`vote` out of `online` must work."""

    vote: int
    online: int

    @property
    def defeat(self) -> int:
        """How many must fail."""
        return self.online - self.vote + 1

    def __str__(self) -> str:
        return f"{self.vote}oo{self.online}"


SINGLE = Voting(1, 1)


class Link(NamedTuple):
    component: Component
    voting: Voting = SINGLE


@dataclass(frozen=True)
class Leg:
    """Only proof-tested hardware shares a leg. A leg with no links stands for no shared parts."""

    links: tuple[Link, ...] = ()

    @classmethod
    def of(cls, *components: Component) -> "Leg":
        return cls(tuple(map(Link, components)))

    def spelt(self, spell: Callable[[str], str]) -> str:
        return " + ".join(f"{vote} " * (vote != SINGLE) + spell(part.name) for part, vote in self.links)

    def __str__(self) -> str:
        return self.spelt(str) or "none"


NO_PARTS = Leg()
