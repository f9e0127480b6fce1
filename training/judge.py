"""Distill-MOS (Stahl and Gamper) in JAX, so that the loss has its gradient.

It hears each example at a random speed. Otherwise the network cuts notches at the frequencies that
happen to please it.
"""

import functools
from collections.abc import Mapping
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from dataset import Target
from jax import Array
from loss import joined, mix, speech_of

FRAME_SAMPLES, COMPRESSION = 320, 0.3
WINDOW = np.hanning(FRAME_SAMPLES + 1)[:-1].astype(np.float32)
# Of each convolution, along frequency and time.
STRIDES = [(1, 1), (2, 1), (2, 1), (2, 1), (2, 1), (2, 2)]
LAYERS, HEADS = 7, 8
# Under this power, 100 dB below a peak of 1, the compression's slope would swamp the gradient.
LEAST_POWER = 1e-8
# Of a segment, for there to be anything to judge.
LEAST_WORDS_SHARE = 0.25
# The model hears clips at a peak of 1. A voice's usually lies this far over its active level.
USUAL_PEAK = 6
# A straight line between samples this close is good to 30 dB at the top of the range.
OVERSAMPLING = 8
# Against the other measures, and how many times that doubles up to the highest Sensitivity.
WEIGHT, OCTAVES = 0.9, 1.6

Weights = Mapping[str, Array]


def spectrogram(samples: Array) -> Array:
    """Compressed, as [1, bin, frame, part]."""
    hop = FRAME_SAMPLES // 2
    hops = samples[: len(samples) // hop * hop].reshape(-1, hop)
    spectra = jnp.fft.rfft(jnp.concatenate([hops[:-1], hops[1:]], axis=1) * WINDOW).T
    parts = jnp.stack([spectra.real, spectra.imag], axis=-1)[None]
    power = (parts**2).sum(axis=-1, keepdims=True) + LEAST_POWER
    return parts * jnp.exp(jnp.log(power) * (COMPRESSION - 1) / 2)


def convolved(weights: Weights, x: Array, layer: int) -> Array:
    kernel, bias = (weights[f"cnn.cnn.{2 * layer}.{part}"] for part in ("weight", "bias"))
    padding, axes = [(0, 0), (1, 1)], ("NHWC", "OIHW", "NHWC")
    return jax.lax.conv_general_dilated(x, kernel, STRIDES[layer], padding, None, None, axes) + bias


def pooled(weights: Weights, x: Array) -> Array:
    """From the convolutions' [frame, feature] to the score's logit."""

    def of(name: str) -> Array:
        return weights[f"transformer_pool_attn.{name}"]

    def linear(name: str, x: Array) -> Array:
        return x @ of(f"{name}weight").T + of(f"{name}bias")

    def normed(name: str, x: Array, mean: Array, variance: Array) -> Array:
        return (x - mean) * (variance + 1e-5) ** -0.5 * of(f"{name}.weight") + of(f"{name}.bias")

    def batch_normed(name: str, x: Array) -> Array:
        return normed(name, x, of(f"{name}.running_mean"), of(f"{name}.running_var"))

    def layer_normed(name: str, x: Array) -> Array:
        return normed(name, x, x.mean(axis=1, keepdims=True), x.var(axis=1, keepdims=True))

    x = batch_normed("transformer.norm", batch_normed("norm_input", x))
    x = linear("transformer.linear_proj.", x) + of("transformer.position_encoding.pe")[0, : len(x)]
    for layer in (f"transformer.transformer_encoder.layers.{at}" for at in range(LAYERS)):
        heads = linear(f"{layer}.self_attn.in_proj_", x).reshape(len(x), 3, HEADS, -1)
        attended = jax.nn.dot_product_attention(*jnp.moveaxis(heads, 1, 0)).reshape(x.shape)
        x = layer_normed(f"{layer}.norm1", x + linear(f"{layer}.self_attn.out_proj.", attended))
        hidden = jax.nn.relu(linear(f"{layer}.linear1.", x))
        x = layer_normed(f"{layer}.norm2", x + linear(f"{layer}.linear2.", hidden))
    x = batch_normed("norm_trans", x)
    attention = linear("pool.linear2.", jax.nn.relu(linear("pool.linear1.", x)))
    return linear("pool.linear3.", jax.nn.softmax(attention[:, 0]) @ x)[0]


def opinion(weights: Weights, samples: Array) -> Array:
    """From 1 to 5, of up to 7.68 s at 16 kHz whose peak is near 1."""
    x = spectrogram(samples)
    for layer in range(len(STRIDES)):
        x = jax.nn.leaky_relu(convolved(weights, x, layer), 0.1)
    return 1 + 4 * jax.nn.sigmoid(pooled(weights, x[0].transpose(1, 2, 0).reshape(x.shape[2], -1)))


def load(path: Path) -> Weights:
    """From eval/export_distill_mos.py's file, which holds a clip and the package's score of it."""
    if not path.exists():
        raise SystemExit(f"{path} is missing; eval/export_distill_mos.py says how to make it")
    weights = jax.device_put(dict(np.load(path)))
    clip, theirs = weights.pop("clip"), weights.pop("score")
    ours = opinion(weights, jnp.pad(clip / jnp.abs(clip).max(), FRAME_SAMPLES // 4, "reflect"))
    if abs(ours - theirs) > 0.01:
        raise SystemExit(f"with {path} we give a clip {ours}, and the package gave it {theirs}")
    return weights


def at_speed(samples: Array, speed: Array) -> Array:
    """Faster or slower, and cut or filled up with silence to the same length."""
    spectrum = jnp.fft.rfft(samples)
    spectrum *= np.linspace(0, 1, len(spectrum)) * speed < 1
    fine = jnp.fft.irfft(spectrum, OVERSAMPLING * len(samples)) * OVERSAMPLING
    places = np.arange(len(samples)) * (OVERSAMPLING * speed)
    return jax.scipy.ndimage.map_coordinates(fine, [places], order=1)


@jax.jit
@functools.partial(jax.grad, argnums=1)
def gradient_of_stream(weights: Weights, cleaned: Array, target: Target) -> Array:
    mixed = joined(mix(speech_of(cleaned), target.noisy, target.mix_floor)[None])[0]
    mixed = at_speed(mixed, jnp.asarray(target.judged_speed[0]))
    peak = jax.lax.stop_gradient(jnp.abs(mixed).max().clip(USUAL_PEAK))
    return -opinion(weights, mixed / peak) * WEIGHT * 2 ** (OCTAVES * target.trade[0])


def gradient(weights: Weights, cleaned: np.ndarray, target: Target) -> np.ndarray:
    """Of the loss by what the filter put out. It is 0 for the streams that are not judged."""
    found = np.zeros_like(cleaned)
    has_words = target.words.mean(axis=1) > LEAST_WORDS_SHARE
    for at in np.flatnonzero(has_words & (target.judged_speed[:, 0] > 0)):
        found[at] = gradient_of_stream(weights, cleaned[at], Target(*(x[at] for x in target)))
    return found
