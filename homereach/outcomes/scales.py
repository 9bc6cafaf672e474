"""The clinical scales that a therapist records, and the scores that each can take."""

from dataclasses import dataclass
from enum import StrEnum


class Scale(StrEnum):
    PAIN = "pain"
    EFFORT = "effort"
    FMA_UE = "fma_ue"
    ARAT = "arat"
    MAL_AMOUNT = "mal_amount"
    MAL_QUALITY = "mal_quality"
    FAS = "fas"
    NIHSS = "nihss"


@dataclass(frozen=True)
class Definition:
    name: str
    greatest: int  # all begin at 0
    whole: bool  # a sum of points, where the others are means or marks on a line
    higher_is_better: bool = True

    def check(self, score: float) -> None:
        if not 0 <= score <= self.greatest or (self.whole and score != int(score)):
            number = "a whole number" if self.whole else "a number"
            raise ValueError(f"{self.name} takes {number} from 0 to {self.greatest}")


SCALES = {
    Scale.PAIN: Definition("Pain", 10, whole=False, higher_is_better=False),
    Scale.EFFORT: Definition("Effort of exercise", 10, whole=False, higher_is_better=False),
    Scale.FMA_UE: Definition("Fugl-Meyer Assessment, upper extremity", 66, whole=True),
    Scale.ARAT: Definition("Action Research Arm Test", 57, whole=True),
    Scale.MAL_AMOUNT: Definition("Motor Activity Log, amount of use", 5, whole=False),
    Scale.MAL_QUALITY: Definition("Motor Activity Log, quality of movement", 5, whole=False),
    Scale.FAS: Definition("Functional Ability Scale", 5, whole=False),
    Scale.NIHSS: Definition("NIH Stroke Scale", 42, whole=True, higher_is_better=False),
}
