"""The engine's filter at order 2 with the robust gain, so that the loss is taken on its output.

It follows src/engine/speech/band_fit.rs and src/dsp/band_kalman/pass.rs, without the refit.
Complex numbers are pairs of real arrays, which XLA runs several times faster.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from engine import HOP_SAMPLES, POINT_BINS, POINTS, RATE_HZ

BANDS = HOP_SAMPLES
BINS_PER_BAND = 4
BAND_TAPER = 0.6
WHITE_SHARE = 1e-4
MAX_SNR = 1e4
Pair = tuple[Array, Array]


def times(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def plus(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], a[1] + b[1]


def scaled(a: Pair, factor: Array) -> Pair:
    return a[0] * factor, a[1] * factor


def conj(a: Pair) -> Pair:
    return a[0], -a[1]


def norm(a: Pair) -> Array:
    return a[0] ** 2 + a[1] ** 2


def acf_matrices() -> list[np.ndarray]:
    """From the points' SNR to the bands' autocorrelation: lag 0, then both parts of 1 and 2."""
    point_of_bin = np.repeat(np.arange(POINTS), POINT_BINS)
    acf = np.zeros((3, POINTS, BANDS), complex)
    for lag, band in np.ndindex(3, BANDS):
        for distance in range(-BINS_PER_BAND, BINS_PER_BAND + 1):
            angle = np.pi * distance / BINS_PER_BAND
            share = (0.5 if abs(distance) == BINS_PER_BAND else 1) / (2 * BINS_PER_BAND)
            share *= (1 + BAND_TAPER * np.cos(angle)) * np.sinc(lag / (2 * BINS_PER_BAND))
            point = point_of_bin[min(abs(band * BINS_PER_BAND + distance), len(point_of_bin) - 1)]
            acf[lag, point, band] += share * np.exp(1j * lag * angle) * (-1) ** (lag * band)
    parts = [acf[0].real, acf[1].real, acf[1].imag, acf[2].real, acf[2].imag]
    return [part.astype(np.float32) for part in parts]


def bank_matrices() -> tuple[list[np.ndarray], list[np.ndarray]]:
    """From two hops to both parts of the bands, and back."""
    at = np.arange(2 * HOP_SAMPLES)[:, None]
    window = np.sin(np.pi * (at + 0.5) / len(at))
    basis = window * np.exp(-2j * np.pi * at * np.arange(BANDS) / len(at))
    forward = [basis.real.astype(np.float32), basis.imag.astype(np.float32)]
    counts = np.r_[1, np.full(BANDS - 1, 2)].astype(np.float32)
    return forward, [(part * counts / len(at)).T for part in forward]


TO_ACF = acf_matrices()
TO_BANDS, FROM_BANDS = bank_matrices()


class State(NamedTuple):
    newest: Pair
    before: Pair
    newest_variance: Array
    before_variance: Array
    covariance: Pair


class Memory(NamedTuple):
    state: State
    overlap: Array


class Hop(NamedTuple):
    observed: Pair
    lpc_1: Pair
    lpc_2: Pair
    drive: Array
    robustness: Array


def fresh_memory(streams: int) -> Memory:
    zero = jnp.zeros((streams, BANDS))
    state = State((zero, zero), (zero, zero), zero, zero, (zero, zero))
    return Memory(state, jnp.zeros((streams, HOP_SAMPLES)))


def levinson(snr: Array) -> tuple[Pair, Pair, Array]:
    power, re_1, im_1, re_2, im_2 = (snr @ matrix for matrix in TO_ACF)
    error = power * (1 + WHITE_SHARE) + 1e-9
    first = scaled((re_1, im_1), 1 / error)
    error *= 1 - norm(first)
    explained = times(first, (re_1, im_1))
    second = scaled((re_2 - explained[0], im_2 - explained[1]), 1 / error)
    change = times(second, conj(first))
    return (first[0] - change[0], first[1] - change[1]), second, error * (1 - norm(second))


def step(state: State, hop: Hop) -> tuple[State, Pair]:
    lpc_1, lpc_2 = conj(hop.lpc_1), conj(hop.lpc_2)
    column_1 = plus(scaled(lpc_1, state.newest_variance), times(conj(state.covariance), lpc_2))
    column_2 = plus(times(state.covariance, lpc_1), scaled(lpc_2, state.before_variance))
    predicted = times(hop.lpc_1, column_1)[0] + times(hop.lpc_2, column_2)[0] + hop.drive
    noise_share = 1 / (predicted + 1)
    trust = 1 - hop.robustness * noise_share * hop.drive / predicted
    shrink = trust * noise_share * (2 - trust)

    guess = plus(times(hop.lpc_1, state.newest), times(hop.lpc_2, state.before))
    innovation = (hop.observed[0] - guess[0], hop.observed[1] - guess[1])
    correction = scaled(innovation, trust * noise_share)
    smoothed = plus(state.newest, times(column_1, correction))
    left = 1 - shrink * predicted
    return State(
        plus(guess, scaled(correction, predicted)),
        smoothed,
        predicted * left,
        state.newest_variance - shrink * norm(column_1),
        scaled(column_1, left),
    ), smoothed


def speech(memory: Memory, log_snr: Array, split_hz: Array, noisy: Array) -> tuple[Array, Memory]:
    """The estimate of all but the last two hops of `noisy`, as [stream, sample]."""
    streams = len(noisy)
    hops = noisy.reshape(streams, -1, HOP_SAMPLES).swapaxes(0, 1)
    frames = jnp.concatenate([hops[1:-1], hops[2:]], axis=-1)
    snr = jnp.exp(log_snr.clip(-14, np.log(MAX_SNR))).reshape(-1, streams, POINTS)
    is_deep = np.arange(BANDS) * RATE_HZ / (2 * BANDS) >= split_hz.repeat(2, axis=0)[..., None]
    observed = (frames @ TO_BANDS[0], frames @ TO_BANDS[1])
    given = Hop(observed, *levinson(snr), jnp.asarray(is_deep, jnp.float32))
    state, (re, im) = jax.lax.scan(jax.checkpoint(step), memory.state, given)

    heads, tails = jnp.split(re @ FROM_BANDS[0] + im @ FROM_BANDS[1], 2, axis=-1)
    finished = heads + jnp.concatenate([memory.overlap[None], tails[:-1]])
    return finished.swapaxes(0, 1).reshape(streams, -1), Memory(state, tails[-1])
