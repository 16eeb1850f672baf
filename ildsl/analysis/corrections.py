"""Which corrections since format 1 move the figures of a design."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, get_args

from ildsl.model.evaluation import Evaluation, evaluate_design
from ildsl.spec.plant import Correction

CORRECTIONS: tuple[Correction, ...] = get_args(Correction)


class Step(NamedTuple):
    correction: Correction
    before: Evaluation
    after: Evaluation

    @property
    def breaks_a_requirement(self) -> bool:
        pairs = zip(self.before.requirements, self.after.requirements, strict=True)
        return any(before.met and not after.met for before, after in pairs)


def correction_steps(evaluation: Evaluation) -> list[Step]:
    """From the design as format 1 reckoned it to today's figures, one correction at a time. Empty if none is due."""
    design, spec = evaluation.design, evaluation.design.spec
    if not spec.saved or spec.saved.format.value > 1 or not any(map(spec.plant.applies, CORRECTIONS)):
        return []
    plants = (replace(spec.plant, corrections=frozenset(CORRECTIONS[:n])) for n in range(len(CORRECTIONS)))
    stages = [evaluate_design(replace(design, spec=replace(spec, plant=plant))) for plant in plants]
    return [
        Step(each, *pair) for each, pair in zip(CORRECTIONS, pairwise([*stages, evaluation]), strict=True)
    ]
