"""A site: hazards under one budget, and the channels that several of them use."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from ildsl.diagnostics import Diagnostic
from ildsl.spec.declared import Declared
from ildsl.spec.plant import Channel, Spec
from ildsl.syntax.files import design_beside


@dataclass(frozen=True)
class Hazard:
    """`file` is the path of the hazard's spec, even where `spec` is the design saved from it."""

    file: str
    spec: Spec

    @property
    def design_file(self) -> str:
        return str(design_beside(self.file))

    @property
    def channels(self) -> dict[str, Channel]:
        """By tag."""
        return {channel.tag: channel for layer in self.spec.layers for channel in layer.channels}


@dataclass(frozen=True, kw_only=True)
class Site(Declared):
    """Throughout a site a tag names one channel. `warnings` includes those of the hazards."""

    title: str
    hazards: tuple[Hazard, ...]
    budget: float | None = None
    document: str | None = None
    revision: str | None = None
    currency: str | None = None
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False, repr=False)

    def __repr__(self) -> str:
        return f"<Site {self.title!r}>"

    @cached_property
    def shared(self) -> Mapping[str, tuple[int, ...]]:
        """For each tag that several hazards use, their places in `hazards`."""
        users: dict[str, list[int]] = {}
        for index, hazard in enumerate(self.hazards):
            for tag in hazard.channels:
                users.setdefault(tag, []).append(index)
        return {tag: tuple(places) for tag, places in users.items() if len(places) > 1}

    def with_budget(self, budget: float | None) -> "Site":
        return replace(self, budget=budget)
