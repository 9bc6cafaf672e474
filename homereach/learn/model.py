"""A trained network with its card, run by LiteRT."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import AwareDatetime, BaseModel, Field, ValidationError
from scipy.special import expit, softmax

from homereach.errors import HomereachError
from homereach.learn import channels
from homereach.learn.choices import LONGEST_WINDOW_S, SHORTEST_WINDOW_S, Split
from homereach.learn.windows import Layout
from homereach.motion.units import Floats

Precision = Literal["float", "int8"]
PRECISIONS: tuple[Precision, ...] = ("float", "int8")
CARD_FILE = "card.json"
SHIPPED = Path(__file__).with_name("models")
LEAST_NAMED, MOST_WRONG_SHARE = 20, 0.05  # of held-out recordings; see `Card.may_name`
LARGEST_INPUT = 5  # standard deviations; one outlier would otherwise use up int8's range


class Scaling(BaseModel, frozen=True, allow_inf_nan=False):
    centre: tuple[float, ...]
    spread: tuple[float, ...]

    def __call__(self, values: Floats) -> Floats:
        scaled: Floats = (values - self.centre) / self.spread
        return scaled.clip(-LARGEST_INPUT, LARGEST_INPUT)


class InUse(BaseModel, frozen=True):
    """Recordings, where "unsure" is an answer too."""

    right: int
    wrong: int
    unnamed: int


class Scores(BaseModel, frozen=True, extra="allow"):
    """With all else that `model evaluate` reports."""

    split: Split
    window_accuracy: float
    recording_accuracy: float
    recordings_in_use: InUse


class Card(BaseModel, frozen=True):
    name: str
    version: str = Field(description="From the checksum of the networks.")
    trained_at: AwareDatetime
    clinic_id: str | None = Field(default=None, description="If it is for that one alone.")
    front_end: int
    layout: Layout
    window_s: float = Field(ge=SHORTEST_WINDOW_S, le=LONGEST_WINDOW_S)
    exercises: tuple[str, ...]
    judges_proper: bool
    trained_on: dict[str, Any]
    scores: Scores | None = Field(description="Of models trained alike, on other data.")
    two_sum_tree: list[dict[str, Any]]
    scaling: Scaling

    @property
    def may_name(self) -> bool:
        """Only a model that has proved itself on new people may name or flag a session."""
        if self.scores is None or self.scores.split is not Split.PERSON:
            return False
        in_use = self.scores.recordings_in_use
        named = in_use.right + in_use.wrong
        return named >= LEAST_NAMED and in_use.wrong <= MOST_WRONG_SHARE * named


@dataclass(frozen=True, eq=False)
class Outputs:
    """A row for each window."""

    exercises: Floats  # the probability of each, if it is one of them
    familiar: Floats  # the probability that it is
    proper: Floats  # and that it is done properly, if the card says that it judges this
    traits: Floats  # the last hidden layer


@dataclass(frozen=True, eq=False)
class Model:
    card: Card
    networks: Mapping[Precision, bytes]

    @property
    def id(self) -> str:
        return f"{self.card.name}@{self.card.version}"

    def run(self, windows: Floats, precision: Precision = "float") -> Outputs:
        """For one or more windows of a right arm."""
        inputs = np.concatenate([self.card.scaling(each) for each in channels.in_parts(windows)])
        traits, logits = _invoke(self.networks[precision], inputs)
        familiar, proper = expit(logits[:, -2:]).T
        return Outputs(softmax(logits[:, :-2], axis=1), familiar, proper, traits)

    def summary(self) -> dict[str, Any]:
        """The card, without what only a program needs."""
        told = self.card.model_dump(mode="json", exclude={"front_end", "scaling", "two_sum_tree"})
        sizes = {precision: len(network) for precision, network in self.networks.items()}
        return {"id": self.id, **told, "may_name": self.card.may_name, "sizes_bytes": sizes}

    def save(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for precision, network in self.networks.items():
                (folder / f"{precision}.tflite").write_bytes(network)
            (folder / CARD_FILE).write_text(self.card.model_dump_json(indent=1) + "\n", "utf-8")
        except OSError as error:
            raise HomereachError(f"{folder} cannot be written: {error.strerror}.") from None

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            card = Card.model_validate_json((folder / CARD_FILE).read_bytes())
            networks = {each: (folder / f"{each}.tflite").read_bytes() for each in PRECISIONS}
        except OSError as error:
            raise HomereachError(f"{error.filename} cannot be read: {error.strerror}.") from None
        except ValidationError:
            raise HomereachError(f"{folder / CARD_FILE} is not a model's card.") from None
        if card.front_end != channels.VERSION:
            raise HomereachError(f"{folder} is from another release of Homereach. Train it again.")
        if card.version != version_of(networks, card.exercises, card.scaling):
            raise HomereachError(f"The files in {folder} are damaged, or not those of its card.")
        return cls(card, networks)


def version_of(
    networks: Mapping[Precision, bytes], exercises: tuple[str, ...], scaling: Scaling
) -> str:
    meaning = repr((exercises, scaling.centre, scaling.spread)).encode()
    return sha256(b"".join(networks[each] for each in PRECISIONS) + meaning).hexdigest()[:10]


@cache
def installed(folder: Path | None = None) -> tuple[Model, ...]:
    """In order of choice: those in `folder`, the newest first, then the shipped."""
    if folder and not folder.is_dir():
        raise HomereachError(f"There is no folder of models at {folder}.")
    return (*(_models_in(folder) if folder else ()), *_models_in(SHIPPED))


def _models_in(folder: Path) -> list[Model]:
    cards = (*folder.glob(CARD_FILE), *folder.glob(f"*/{CARD_FILE}"))
    models = (Model.load(card.parent) for card in cards)
    return sorted(models, key=lambda each: (each.card.trained_at, each.id), reverse=True)


def for_clinic(models: Iterable[Model], clinic_id: str) -> list[Model]:
    """What was learnt from one clinic's patients serves no other."""
    return [each for each in models if each.card.clinic_id in (None, clinic_id)]


def _invoke(network: bytes, inputs: Floats) -> tuple[Floats, Floats]:
    from ai_edge_litert.interpreter import Interpreter, OpResolverType

    # The default delegate gains nothing on so small a network, and announces itself on stderr.
    plain = OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
    interpreter = Interpreter(model_content=network, experimental_op_resolver_type=plain)
    interpreter.allocate_tensors()
    (entry,) = interpreter.get_input_details()
    # Outputs have no fixed order, but there are always more traits than logits.
    exits = sorted(interpreter.get_output_details(), key=lambda each: -each["shape"][-1])
    scale, zero = entry["quantization"]
    if scale:
        inputs = np.clip(np.round(inputs / scale + zero), -128, 127)
    found = [np.empty((len(inputs), each["shape"][-1])) for each in exits]
    for row, window in enumerate(inputs.astype(entry["dtype"])):
        interpreter.set_tensor(entry["index"], window.reshape(entry["shape"]))
        interpreter.invoke()
        for values, each in zip(found, exits, strict=True):
            values[row] = interpreter.get_tensor(each["index"])
    for values, each in zip(found, exits, strict=True):
        scale, zero = each["quantization"]
        values[:] = (values - zero) * (scale or 1)
    return found[0], found[1]
