"""The network in TensorFlow, and its export. Importing this takes seconds."""

import contextlib
import io
import logging
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from homereach.errors import HomereachError
from homereach.learn.model import Precision

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")  # so that a seed gives the same model again
os.environ["KERAS_BACKEND"] = "tensorflow"
try:
    import keras
    import tensorflow as tf
except ImportError:
    raise HomereachError("Training needs TensorFlow: pip install 'homereach[train]'") from None

Singles = NDArray[np.float32]

BATCH = 64
UNTOLD = -1  # in a target: this output learns nothing from this window
_LEARNING_RATE, _WEIGHT_DECAY, _SMOOTHING = 0.008, 0.05, 0.1
_CALIBRATION_WINDOWS = 300
_STEPS_A_REPORT = 200
_STDERR = 2


def fit(
    inputs: Singles,
    targets: Singles,
    exercises: int,
    steps: int,
    seed: int,
    on_progress: Callable[[float], None] | None,
) -> dict[Precision, bytes]:
    """A row of `targets` is the exercise's number, whether it is familiar, and whether proper.

    The number of steps is fixed beforehand, so no held-out data can steer when to stop.
    """
    keras.backend.clear_session()
    keras.utils.set_random_seed(seed)
    inputs = inputs[:, :, None]  # microcontrollers have only two-dimensional convolutions
    network = _network(inputs.shape[1:], exercises)
    rate = keras.optimizers.schedules.CosineDecay(_LEARNING_RATE, steps)
    optimizer = keras.optimizers.AdamW(rate, weight_decay=_WEIGHT_DECAY)
    optimizer.build(network.trainable_variables)

    def descend(all_inputs: Any, all_targets: Any, batches: Any, first: Any, end: Any) -> None:
        def step(at: Any) -> Any:
            with tf.GradientTape() as tape:
                _, logits = network(tf.gather(all_inputs, batches[at]), training=True)
                loss = _loss(tf.gather(all_targets, batches[at]), logits, exercises)
            optimizer.apply(tape.gradient(loss, network.trainable_variables))
            return [at + 1]

        tf.while_loop(lambda at: at < end, step, [first], parallel_iterations=1)

    rng = np.random.default_rng(seed)
    batches = rng.integers(len(inputs), size=(steps, BATCH))
    data = [tf.constant(each) for each in (inputs, targets, batches)]
    compiled = tf.function(descend, autograph=False)
    for first in range(0, steps, _STEPS_A_REPORT):
        end = min(first + _STEPS_A_REPORT, steps)
        with _quietly():
            compiled(*data, tf.constant(first), tf.constant(end))
        if on_progress:
            on_progress(end / steps)
    with _quietly():
        return _export(network, inputs[rng.integers(len(inputs), size=_CALIBRATION_WINDOWS)])


def _network(shape: tuple[int, ...], exercises: int) -> Any:
    layers = keras.layers
    window = hidden = keras.Input(shape)
    for number, (filters, stride) in enumerate([(32, 1), (48, 2), (48, 1)]):
        hidden = layers.Conv2D(
            filters,
            (3, 1),
            strides=(stride, 1),
            padding="same",
            activation="relu",
            name=f"c{number}",
        )(hidden)
    traits = layers.GlobalAveragePooling2D(name="traits")(hidden)
    logits = layers.Dense(exercises + 2, name="logits")(layers.Dropout(0.2)(traits))
    return keras.Model(window, [traits, logits], name="net")


def _loss(targets: Any, logits: Any, exercises: int) -> Any:
    which = tf.one_hot(tf.cast(targets[:, 0], tf.int32), exercises)
    which = which * (1 - _SMOOTHING) + _SMOOTHING / exercises
    naming = tf.nn.softmax_cross_entropy_with_logits(which, logits[:, :-2])
    judging = tf.nn.sigmoid_cross_entropy_with_logits(targets[:, 1:], logits[:, -2:])
    told = tf.cast(targets != UNTOLD, tf.float32)
    return tf.reduce_sum(told * tf.concat([naming[:, None], judging], axis=1)) / BATCH


def _export(network: Any, typical: Singles) -> dict[Precision, bytes]:
    # With the weights as constants, the converter has no variables to freeze.
    weights = [each.numpy() for each in network.trainable_variables]
    states = [each.numpy() for each in network.non_trainable_variables]
    one = tf.TensorSpec((1, *typical.shape[1:]), tf.float32)
    function = tf.function(lambda x: network.stateless_call(weights, states, x)[0], autograph=False)
    converter = tf.lite.TFLiteConverter.from_concrete_functions(
        [function.get_concrete_function(one)]
    )
    networks: dict[Precision, bytes] = {"float": converter.convert()}
    converter.optimizations = [tf.lite.Optimize.DEFAULT]
    converter.representative_dataset = lambda: ([each[None]] for each in typical)
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
    converter.inference_input_type = converter.inference_output_type = tf.int8
    networks["int8"] = converter.convert()
    return networks


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """TensorFlow reports on its own workings, partly to stdout, where the results go."""
    tf.get_logger().setLevel("ERROR")
    logging.getLogger("absl").setLevel("ERROR")
    stderr = os.dup(_STDERR)  # the converter writes there from C++, past every setting
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), _STDERR)
            yield
    finally:
        os.dup2(stderr, _STDERR)
        os.close(stderr)
