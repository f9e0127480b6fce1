"""How far the filter's output is from the clean voice, whose active level is 1.

Eight measures add up: the error in compressed spectra; a disturbance in loudness after PESQ
(Rix et al.), as Martín-Doñas et al. made it a loss; the match of envelopes after STOI
(Taal et al.); the share of the voice that is lost where it stands clear of the noise; how
low such a voice's SNR is put; the power that is left in pauses; the loudest of what leaks
through there; and the noise that passes under words. Sensitivity trades the weights of the voice's
measures for those of the noise's.
"""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from dataset import NARROW_HZ, Target
from jax import Array
from native import BANDS, TREBLE_POINTS
from network import POINTS

FRAME_SAMPLES = 512
WINDOW = np.hanning(FRAME_SAMPLES + 1)[:-1].astype(np.float32)
BIN_HZ = np.fft.rfftfreq(FRAME_SAMPLES, 1 / NARROW_HZ)
COMPRESSION = 0.3
# Losing the voice is worse than leaving noise.
LOST_VOICE_WEIGHT = 1.3
# How many times each weight doubles from the default Sensitivity to the highest.
SPECTRAL_OCTAVES, KEPT_OCTAVES, LEFT_OCTAVES, LEAK_OCTAVES = -1.0, -1.8, 0.7, 4.3
# The share by which the weight of added sound in the disturbance changes, to either end.
ADDED_SWING = 0.75
# Narrow where most bursts lie, below 4 kHz.
LEAK_EDGES = [0, 2, 4, 8, 12, 18, 26, 40, BANDS]
TO_LEAK_ZONES = np.eye(len(LEAK_EDGES) - 1, dtype=np.float32).repeat(np.diff(LEAK_EDGES), axis=0)
# Against the voice's active level: a frame with this power is half a pause.
PAUSE_POWER = 0.004
TREBLE_WEIGHT = 0.25
TREBLE_FRAME_HOPS = 4
KEPT_FRAME_HOPS, PAUSE_FRAME_HOPS = 4, 16
PAUSE_ZONES = 8
BANK_WINDOW = np.sin(np.pi * (np.arange(2 * BANDS, dtype=np.float32) + 0.5) / (2 * BANDS))


def bark(hz: np.ndarray) -> np.ndarray:
    return 13 * np.arctan(0.00076 * hz) + 3.5 * np.arctan((hz / 7500) ** 2)


def bands_of(band_of_bin: np.ndarray) -> np.ndarray:
    """The matrix that sums bins into bands. Bins of a negative band are left out."""
    return (band_of_bin[:, None] == np.unique(band_of_bin[band_of_bin >= 0])).astype(np.float32)


TO_BARKS = bands_of(np.where(BIN_HZ > 0, bark(BIN_HZ) // 0.45, -1))
CENTRE_HZ = BIN_HZ @ TO_BARKS / TO_BARKS.sum(axis=0)
WIDTH_BARKS = (np.gradient(bark(BIN_HZ)) @ TO_BARKS).astype(np.float32)
# Puts the voice at PESQ's listening level, in units of the threshold of hearing at 1 kHz.
LISTENING_GAIN = (2200 * (55 + 45 / (1 + (CENTRE_HZ / 1000) ** 2))).astype(np.float32)
THRESHOLD = (10 ** ((4300 / CENTRE_HZ).clip(max=70) / 10 - 0.6)).astype(np.float32)
THIRD_OCTAVE = np.floor(3 * np.log2(BIN_HZ.clip(1) / 134))
TO_THIRDS = bands_of(np.where(THIRD_OCTAVE < 15, THIRD_OCTAVE, -1))
# The first bin of each point up to 8 kHz, as in the engine's points.rs.
POINT_BINS = np.r_[0:48, 48:80:2, 80:144:4, 144:256:14]
BAND_BINS = np.abs(4 * np.arange(BANDS)[:, None] + np.arange(-2, 3))
POINTS_TO_BANDS = (
    np.eye(POINTS, dtype=np.float32)[np.searchsorted(POINT_BINS, BAND_BINS, "right") - 1]
    .mean(axis=1)
    .T
)
SYLLABLE_FRAMES = 21
MOST_DISTURBANCE = 45
# Of an intruder's power under words, a share that is not worth any voice.
LEAST_PASSED_SHARE = 0.1
# Over 1, so that it costs something to turn the voice down with the noise.
DUCKING_WEIGHT = 1.5

# Both parts, and the power.
Spectra = tuple[Array, Array, Array]


class Losses(NamedTuple):
    spectral: Array
    disturbance: Array
    envelope: Array
    lost: Array
    buried: Array
    left: Array
    leak: Array
    passed: Array


WEIGHTS = np.array([1.0, 1.6, 1.0, 0.8, 0.12, 0.12, 0.3, 1.5], np.float32)


def joined(bands: Array) -> Array:
    """From [stream, hop, part, band] to a whole number of syllables at 16 kHz."""
    frames = jnp.fft.irfft(jax.lax.complex(bands[:, :, 0], bands[:, :, 1]), 2 * BANDS)
    heads, tails = jnp.split(frames * (BANK_WINDOW * BANDS**0.5), 2, axis=-1)
    samples = (heads[:, 1:] + tails[:, :-1]).reshape(len(bands), -1)
    syllables = (samples.shape[1] // (FRAME_SAMPLES // 2) - 1) // SYLLABLE_FRAMES
    return samples[:, : (syllables * SYLLABLE_FRAMES + 1) * FRAME_SAMPLES // 2]


def speech_of(cleaned: Array) -> Array:
    """The bands of what the filter put out, as [..., hop, part, band]."""
    return cleaned[..., : 2 * BANDS].reshape(*cleaned.shape[:-1], 2, BANDS)


def mix(speech: Array, noisy: Array | np.ndarray, floor: Array | np.ndarray) -> Array:
    """The engine's, with `floor` of the input let back in."""
    return speech + floor[..., None] * (noisy - speech)


def in_frames(x: Array, hops: int) -> Array:
    return x.reshape(len(x), -1, hops, *x.shape[2:]).mean(axis=2)


def spectra(x: Array) -> Spectra:
    hops = x.reshape(len(x), -1, FRAME_SAMPLES // 2)
    spectrum = jnp.fft.rfft(jnp.concatenate([hops[:, :-1], hops[:, 1:]], axis=-1) * WINDOW)
    return spectrum.real, spectrum.imag, spectrum.real**2 + spectrum.imag**2 + 1e-4


def spectral(clean: Spectra, output: Spectra, lost_weight: Array) -> Array:
    clean_scale, scale = (jnp.exp(jnp.log(x[2]) * (COMPRESSION - 1) / 2) for x in (clean, output))
    excess = jnp.sqrt(output[2]) * scale - jnp.sqrt(clean[2]) * clean_scale
    magnitude = jnp.where(excess < 0, lost_weight, 1) * excess**2
    phase = sum((output[part] * scale - clean[part] * clean_scale) ** 2 for part in (0, 1))
    return (0.8 * magnitude + 0.2 * phase).mean(axis=(1, 2))


def spectral_treble(gain: Array, treble: Array, lost_weight: Array) -> Array:
    """The same from each point's powers, which give no phase but do give the error's power."""
    noisy, clean, product = jnp.moveaxis(treble, 2, 0) * (WINDOW**2).sum()
    error = gain * (gain * noisy - 2 * product) + clean
    output, clean, error = (
        in_frames(x, TREBLE_FRAME_HOPS) for x in (gain**2 * noisy, clean, error)
    )
    excess = (output + 1e-4) ** (COMPRESSION / 2) - (clean + 1e-4) ** (COMPRESSION / 2)
    magnitude = jnp.where(excess < 0, lost_weight, 1) * excess**2
    phase = error * (output + clean + 1e-4) ** (COMPRESSION - 1)
    return (0.85 * magnitude + 0.15 * phase).mean(axis=(1, 2))


def lost_share(kept: Array, clean: Array, noise: Array, least_power: float) -> Array:
    """A soft sigh counts for as much as a loud word, and a hole for more than a slight dulling."""
    kept, clean, noise = (
        x.reshape(len(x), x.shape[1] // KEPT_FRAME_HOPS, -1).mean(axis=2)
        for x in (kept, clean, noise)
    )
    share = (clean - kept).clip(0) / (clean + 2 * noise + least_power)
    return share * (1 + 2 * share)


def buried_nepers(snr: Array, clean: Array, noise: Array) -> Array:
    """How far under 1 a clear voice's SNR lies. The output has no gradient once all is gone."""
    snr, clean, noise = (
        in_frames(x, KEPT_FRAME_HOPS) for x in (snr, clean.mean(axis=2), noise.mean(axis=2))
    )
    clearness = (clean / (clean + 4 * noise + 1e-4)) ** 2
    weights = clearness * clean / (clean.sum(axis=2, keepdims=True) + 0.01 * BANDS)
    return (weights * (-jnp.log(snr @ POINTS_TO_BANDS + 1e-9)).clip(0)).sum(axis=2)


def left_nepers(output: Array, clean: Array, noise: Array, floor: Array, zones: int) -> Array:
    """How far the output's power lies over what the mix should leave, in the mean of some zones."""
    frames = (in_frames(x, PAUSE_FRAME_HOPS) for x in (output, clean, noise))
    output, clean, noise = (
        x.reshape(*x.shape[:2], -1, zones, x.shape[-1] // zones).mean(axis=(2, 4)) for x in frames
    )
    allowed = noise * (floor[:, ::PAUSE_FRAME_HOPS] ** 2 + 1e-4) + 1e-7
    return jnp.log((output + allowed) / (2 * clean + 2 * allowed)).clip(0).mean(axis=2)


def leak(output: Array, clean: Array) -> Array:
    """The loudness let through where the voice is silent. As a root mean square over short frames,
    it makes one clank count."""
    to_zones = TO_LEAK_ZONES / TO_LEAK_ZONES.sum(axis=0)
    output, clean = (in_frames(x.sum(axis=2) @ to_zones, KEPT_FRAME_HOPS) for x in (output, clean))
    pause = 1 / (1 + (clean @ TO_LEAK_ZONES.mean(axis=0) / PAUSE_POWER) ** 2)
    excess = ((output + 3e-5) ** 0.25 - (2 * clean + 3e-5) ** 0.25).clip(0).mean(axis=2)
    return jnp.sqrt((pause * excess**2).mean(axis=1) + 1e-5)


def passed_nepers(noisy: Spectra, clean: Spectra, mixed: Spectra, counts: Array) -> Array:
    """How much of the noise's power the filter passes in the frames that count, against how much
    of the voice's. The error would not do: under a far louder voice, it is least where nothing is
    taken out."""
    noise = (noisy[0] - clean[0]) ** 2 + (noisy[1] - clean[1]) ** 2
    gain = (mixed[2] + 0.1 * noise) / (noisy[2] + 0.1 * noise)

    def share(gain: Array, power: Array) -> Array:
        power = power * counts[..., None]
        return (gain * power + 1e-6).mean(axis=(1, 2)) / (power + 1e-6).mean(axis=(1, 2))

    noise_nepers, voice_nepers = (
        jnp.log(x + LEAST_PASSED_SHARE)
        for x in (share(gain, noise), share(gain.clip(max=1), clean[2]))
    )
    return noise_nepers - DUCKING_WEIGHT * voice_nepers


def loudness(power: Array) -> Array:
    """Zwicker's law."""
    return 0.187 * (2 * THRESHOLD) ** 0.23 * ((0.5 + 0.5 * power / THRESHOLD).clip(1) ** 0.23 - 1)


def levelled(mixed: Array, clean: Array) -> Array:
    """Undoes slow changes of loudness, which a listener hardly minds."""
    gain = (clean[..., 1:].sum(axis=-1) + 5e3) / (mixed[..., 1:].sum(axis=-1) + 5e3)
    earlier = jnp.pad(gain.clip(max=5), [(0, 0), (3, 0)], mode="edge")
    smoothed = 0.8 * gain + 0.16 * earlier[:, 2:-1] + 0.032 * earlier[:, 1:-2]
    return mixed * (smoothed + 0.008 * earlier[:, :-3]).clip(3e-4, 5)[..., None]


def disturbance(clean_power: Array, power: Array, added_weight: Array) -> Array:
    """Roughly what PESQ's raw score would fall short by."""
    clean, mixed = (x @ TO_BARKS * LISTENING_GAIN for x in (clean_power, power))
    mixed = levelled(mixed, clean)
    clean_sones, sones = loudness(clean), loudness(mixed)
    audible = (jnp.abs(sones - clean_sones) - 0.25 * jnp.minimum(sones, clean_sones)).clip(0)
    audible *= WIDTH_BARKS
    added = ((mixed + 50) / (clean + 50)) ** 1.2
    added = (added * (added - 2).clip(0, 1)).clip(max=12)
    emphasis = ((clean.sum(axis=-1) + 1e5) / 1e7) ** -0.04
    symmetric = jnp.sqrt((audible**2).sum(axis=-1) * WIDTH_BARKS.sum() + 1e-2) * emphasis
    asymmetric = (audible * added).sum(axis=-1) * emphasis

    def over_time(frames: Array) -> Array:
        # PESQ stops at the limit. A slight slope past it lets the worst frames still count.
        limited = jnp.minimum(frames, 0.97 * MOST_DISTURBANCE + 0.03 * frames)
        syllables = limited.reshape(len(frames), -1, SYLLABLE_FRAMES)
        return jnp.sqrt((((syllables**6).mean(axis=-1) + 1e-6) ** (1 / 3)).mean(axis=-1))

    return 0.1 * over_time(symmetric) + 0.0309 * added_weight * over_time(asymmetric)


def envelope(clean_power: Array, power: Array) -> Array:
    """One less the correlation of the bands' envelopes, in syllables that hold speech."""
    shape = (len(power), -1, SYLLABLE_FRAMES, TO_THIRDS.shape[1])
    clean, mixed = (jnp.sqrt(x @ TO_THIRDS).reshape(shape) for x in (clean_power, power))
    speaks = (clean**2).sum(axis=-1).mean(axis=-1) > 0.02 * (WINDOW**2).sum() * len(BIN_HZ)
    clean, mixed = (x - x.mean(axis=2, keepdims=True) for x in (clean, mixed))
    spread = jnp.sqrt(((clean**2).sum(axis=2) + 1e-3) * ((mixed**2).sum(axis=2) + 1e-3))
    return ((1 - (clean * mixed).sum(axis=2) / spread).mean(axis=-1) * speaks).mean(axis=1)


def losses(cleaned: Array, target: Target) -> Losses:
    """For each stream of what the filter put out."""
    noisy, clean, treble = map(jnp.asarray, (target.noisy, target.clean, target.treble))
    floor, mix_floor = map(jnp.asarray, (target.floor, target.mix_floor))
    weight, words, trade = map(jnp.asarray, (target.weight, target.words, target.trade))
    lost_weight = LOST_VOICE_WEIGHT * 2 ** (SPECTRAL_OCTAVES * trade[:, :1, None])
    speech, snr = speech_of(cleaned), cleaned[..., 2 * BANDS :]
    output, mixed = (mix(speech, noisy, x) for x in (floor, mix_floor))
    # Where the SNR is flat, the robust gain is the square of Wiener's.
    wiener = (snr / (1 + snr))[..., -TREBLE_POINTS:]
    gain = floor + (1 - floor) * wiener * (1 + target.robustness[..., None] * (wiener - 1))

    clean_spectra, mixed_spectra = spectra(joined(clean)), spectra(joined(mixed))
    error = spectral(clean_spectra, mixed_spectra, lost_weight)
    error += TREBLE_WEIGHT * spectral_treble(gain, treble, lost_weight)
    clean_power, noise_power = clean**2, (noisy - clean) ** 2
    lost = lost_share(output * clean, clean_power, noise_power, 5e-4)
    buried = buried_nepers(snr, clean_power, noise_power)
    left = left_nepers(mixed**2, clean_power, noise_power, mix_floor, PAUSE_ZONES)
    # Most of the power can lie in one harmonic or in rumble, which a mean of zones hardly sees.
    whole = left_nepers(mixed**2, clean_power, noise_power, mix_floor, 1)
    counts = in_frames(words, KEPT_FRAME_HOPS)[:, : clean_spectra[2].shape[1]]
    passed = passed_nepers(spectra(joined(noisy)), clean_spectra, mixed_spectra, counts)
    leaked = leak(speech**2, clean_power)
    noisy, clean, product = jnp.moveaxis(treble, 2, 0)
    noise = (noisy - 2 * product + clean).clip(0)
    lost += TREBLE_WEIGHT * lost_share(gain * clean, clean, noise, 3e-4)
    left += TREBLE_WEIGHT * left_nepers(gain**2 * noisy, clean, noise, floor, PAUSE_ZONES)
    # A raised weight goes to the voice first.
    left *= weight[:, ::PAUSE_FRAME_HOPS] ** 0.7
    left += whole * target.whole_weight[:, ::PAUSE_FRAME_HOPS]
    kept = weight * (words + (1 - words) * target.between_weight) * 2 ** (KEPT_OCTAVES * trade)
    added_weight = target.added_weight[:, 0] * (1 + ADDED_SWING * trade[:, 0])
    disturbed = disturbance(clean_spectra[2], mixed_spectra[2], added_weight)
    return Losses(
        # The root gives nearly clean streams their say.
        jnp.sqrt(error + 1e-3),
        disturbed * target.disturbance_weight[:, 0],
        envelope(clean_spectra[2], mixed_spectra[2]),
        (lost * kept[:, ::KEPT_FRAME_HOPS]).mean(axis=1),
        (buried * kept[:, ::KEPT_FRAME_HOPS]).mean(axis=1),
        left.mean(axis=1) * 2 ** (LEFT_OCTAVES * trade[:, 0]),
        leaked * 2 ** (LEAK_OCTAVES * trade[:, 0]),
        passed * target.passed_weight[:, 0] * 2 ** (LEFT_OCTAVES * trade[:, 0]),
    )


@jax.jit
@functools.partial(jax.grad, has_aux=True)
def gradient_and_losses(cleaned: Array, target: Target) -> tuple[Array, Array]:
    """The gradient of the streams' summed loss, and its parts as [stream, measure]."""
    parts = jnp.stack(losses(cleaned, target), axis=1)
    return (parts @ WEIGHTS).sum(), parts
