"""Made-up voices, for the kinds that the recordings hold too few of. Each has a level near 1."""

import numpy as np
from augmentation import CURVE_HZ, Augmenter, amplitude, high_cut_db, low_cut_db, rms
from scipy import fft

FORMANTS_HZ = [(300, 1000), (900, 2300), (2300, 3100), (3200, 4200), (4300, 5600), (5700, 7600)]


def formants_db(aug: Augmenter, least_db: float, most_db: float) -> np.ndarray:
    response_db = np.zeros(len(CURVE_HZ))
    for low_hz, high_hz in FORMANTS_HZ:
        centre_hz = aug.uniform(low_hz, high_hz)
        width_hz = aug.uniform(0.7, 1.8) * (90 + 0.04 * centre_hz)
        peak = 1 / (1 + ((CURVE_HZ - centre_hz) / width_hz) ** 2)
        response_db += aug.uniform(least_db, most_db) * peak
    return response_db


def waver(aug: Augmenter, length: int) -> np.ndarray:
    """The drift, tremor and jitter of a held pitch, as a factor. A machine has none."""
    drift = aug.wander(length, aug.uniform(1, 4)) * aug.log_uniform(0.002, 0.015)
    tremor = aug.wander(length, aug.uniform(8, 25)) * aug.log_uniform(0.0015, 0.008)
    return 1 + drift + tremor + aug.wander(length, 100) * aug.log_uniform(0.0005, 0.008)


def note(aug: Augmenter, length: int, centre_hz: float = 0, is_buzzy: bool = False) -> np.ndarray:
    """A buzzy one is bright, and has no vibrato."""
    vibrato = np.sin(aug.times_s(length) * (2 * np.pi * aug.uniform(4, 7)))
    vibrato *= aug.uniform(0, 0.045) * (not is_buzzy and aug.chance(0.5))
    highest_hz = 950 if aug.chance(0.65) else 130  # the low ones are most like a buzz
    pitch_hz = (centre_hz or aug.log_uniform(85, highest_hz)) * (waver(aug, length) + vibrato)
    rolloff = aug.uniform(0.6, 2) if is_buzzy or aug.chance(0.5) else aug.uniform(2, 6)
    sound = aug.harmonics(pitch_hz, 1j * np.arange(1, 160) ** -rolloff)
    sound = aug.swelling(sound, 1.5) if aug.chance(0.7) else sound
    top_db = high_cut_db(aug.uniform(3000, 8000), aug.log_uniform(1, 200))
    sound = aug.filtered(sound, formants_db(aug, 0, 20) * aug.chance(0.5) + top_db)
    sound /= rms(sound)
    if aug.chance(0.3):  # a singer lets it die away, which is like a room's tail but far slower
        fading_s = (aug.times_s(length) - aug.uniform(0, 0.4) * length / aug.rate_hz).clip(0)
        sound *= 10 ** (-(fading_s * aug.uniform(4, 16)).clip(max=40) / 20)
    return aug.faded(sound, aug.log_uniform(0.0005, 0.05))


def hummed(aug: Augmenter) -> np.ndarray:
    """A low note through closed lips, which is nearly a pure tone."""
    length = aug.samples(aug.log_uniform(0.6, 2.5))
    vibrato = np.sin(aug.times_s(length) * (2 * np.pi * aug.uniform(4, 7)))
    vibrato *= aug.uniform(0, 0.04) * aug.chance(0.5)
    pitch_hz = aug.log_uniform(90, 280) * (waver(aug, length) + vibrato)
    sound = aug.harmonics(pitch_hz, 1j * np.arange(1, 20) ** -aug.uniform(2.3, 6))
    return aug.faded(sound / rms(sound), aug.log_uniform(0.0005, 0.05))


def arch(aug: Augmenter, length: int, rise_s: float, fall_s: float) -> np.ndarray:
    """Rises from 0 to near 1, and falls back at the end."""
    time_s = aug.times_s(length)
    return (1 - np.exp(time_s / -rise_s)) * (1 - np.exp(time_s[::-1] / -fall_s))


def scream(aug: Augmenter) -> np.ndarray:
    """High, long and rough, with a pitch that leaps up and sinks."""
    length = aug.samples(aug.log_uniform(0.45, 2.8))
    contour = arch(aug, length, aug.log_uniform(0.02, 0.2), aug.log_uniform(0.03, 0.4))
    contour = 1 - aug.uniform(0.1, 0.45) * (1 - contour)
    contour *= np.linspace(1, aug.uniform(0.7, 1.08), length, dtype=np.float32)
    roughness = aug.log_uniform(0.002, 0.07)
    rough = np.exp(aug.wander(length, aug.uniform(80, 500)) * roughness)
    pitch_hz = aug.log_uniform(330, 2100) * contour * waver(aug, length) * rough
    sound = aug.harmonics(pitch_hz, np.arange(1, 40) ** -aug.uniform(0.5, 3))
    sound *= np.exp(aug.wander(length, aug.uniform(30, 200)) * aug.uniform(0, 0.4))
    sound = sound / rms(sound) + aug.white(length) * aug.log_uniform(0.005, 0.3)
    sound *= arch(aug, length, aug.log_uniform(0.01, 0.15), aug.log_uniform(0.03, 0.3))
    mouth_db = formants_db(aug, 0, 14) + low_cut_db(aug.uniform(300, 1000), 1.5)
    sound = aug.filtered(sound, mouth_db + high_cut_db(aug.uniform(2500, 6000), 1.5))
    return sound / rms(sound)


def sigh(aug: Augmenter) -> np.ndarray:
    """Breath through an open mouth, at times with a sinking pitch, or blowing on the microphone."""
    length = aug.samples(aug.log_uniform(0.3, 1.6))
    time_s = aug.times_s(length)
    breath = aug.white(length)
    if aug.chance(0.3):
        pitch_hz = aug.log_uniform(110, 350) * np.exp(time_s * -aug.uniform(0.1, 0.7))
        tone = aug.harmonics(pitch_hz * waver(aug, length), np.arange(1, 30) ** -2.0)
        breath += tone / rms(tone) * np.exp(time_s * -aug.uniform(1, 8)) * aug.uniform(0, 3)
    mouth_db = formants_db(aug, 6, 24) + aug.tone_db(3, aug.uniform(-7, -1))
    mouth_db += low_cut_db(aug.log_uniform(200, 900), 2) + high_cut_db(9000, 2)
    sound = aug.filtered(breath, mouth_db)
    sound /= rms(sound)
    if aug.chance(0.45):
        wind = aug.filtered(aug.white(length), high_cut_db(aug.log_uniform(50, 350), 2))
        wind *= np.exp(aug.wander(length, aug.uniform(8, 30)) * 0.7)
        sound += wind / rms(wind) * amplitude(aug.uniform(-10, 16))
    sound *= arch(aug, length, aug.log_uniform(0.01, 0.2), 0.1)
    sound *= np.exp(time_s * (-aug.uniform(0.5, 4) / time_s[-1]))
    return sound / rms(sound)


def gusts(aug: Augmenter, length: int) -> np.ndarray:
    """Breath on the microphone, which can hold most of a near singer's power."""
    top_db = high_cut_db(aug.log_uniform(18, 130), aug.uniform(1.5, 4))
    wind = aug.filtered(aug.white(length), top_db + low_cut_db(aug.uniform(8, 30), 2))
    wind *= np.exp(aug.wander(length, aug.uniform(2, 10)) * aug.uniform(0.6, 1.8))
    return aug.faded(wind / rms(wind), 0.03)


def laugh(aug: Augmenter) -> np.ndarray:
    """A run of breathy syllables that sinks in pitch and level."""
    length = aug.samples(aug.uniform(0.7, 2.5))
    time_s = aug.times_s(length)
    beat = np.cumsum(aug.uniform(3.5, 7) * (1 + 0.1 * aug.wander(length, 3))) / aug.rate_hz
    pulse = np.sin(np.pi * (beat % 1 / aug.uniform(0.35, 0.9)).clip(max=1) ** 0.7).clip(0)
    pulse = pulse.astype(np.float32)
    pitch_hz = aug.log_uniform(130, 650) * np.exp(time_s * -aug.uniform(0, 0.25))
    pitch_hz *= (0.8 + 0.2 * pulse) * np.exp(aug.wander(length, 150) * aug.uniform(0, 0.05))
    tone = aug.harmonics(pitch_hz, np.arange(1, 60) ** -aug.uniform(0.3, 1.5))
    sound = tone / rms(tone) * pulse**2 * aug.log_uniform(0.1, 10)
    sound += aug.white(length) * (pulse + aug.uniform(0, 0.3))
    sound *= np.exp(time_s * -aug.uniform(0, 1) + aug.wander(length, 5) * 0.3)
    mouth_db = formants_db(aug, 5, 22) + aug.tone_db(3, aug.uniform(-7, -2))
    sound = aug.filtered(aug.faded(sound, 0.02), mouth_db + low_cut_db(250, 2))
    return sound / rms(sound)


def fricative(aug: Augmenter) -> np.ndarray:
    """Real ones are mostly cut off at 7 kHz or so in the recordings, and seldom open a phrase."""
    hiss = aug.white(aug.samples(aug.uniform(0.05, 0.26)))
    band_db = low_cut_db(aug.log_uniform(900, 5000), aug.log_uniform(3, 60))
    band_db += high_cut_db(aug.uniform(6000, 16000), aug.log_uniform(2, 60))
    sound = aug.filtered(hiss, band_db + aug.tone_db(aug.uniform(0, 3), 0))
    sound = aug.faded(sound, aug.log_uniform(0.0005, 0.04))
    return sound / rms(sound) * amplitude(aug.uniform(-18, 0))


def lpc_envelopes(aug: Augmenter, spectra: np.ndarray) -> np.ndarray:
    """The magnitude of each frame's spectrum without its harmonics."""
    order, length = 8 + aug.rate_hz // 1000, 2 * (spectra.shape[1] - 1)
    acf = fft.irfft(np.abs(spectra).astype(float) ** 2)[:, : order + 1]
    acf *= np.exp(-0.5 * (2 * np.pi * 50 * np.arange(order + 1) / aug.rate_hz) ** 2)
    lpc, error = np.eye(1, order + 1).repeat(len(acf), 0), acf[:, 0] * (1 + 1e-6) + 1e-12
    for stage in range(1, order + 1):  # Levinson's recursion, on all frames at once
        reflection = -(lpc[:, :stage] * acf[:, stage:0:-1]).sum(axis=1) / error
        lpc[:, : stage + 1] += reflection[:, None] * lpc[:, stage::-1]
        error *= 1 - reflection**2
    return (np.sqrt(error)[:, None] / np.abs(fft.rfft(lpc, length))).astype(np.float32)


def creak(aug: Augmenter, vowel: np.ndarray) -> np.ndarray:
    """Slow, uneven pulses through the mouth as it stands in `vowel`, a frame of even length."""
    pulses, gap_s = aug.silence(aug.uniform(0.15, 0.5)), aug.log_uniform(0.012, 0.035)
    places = np.cumsum(gap_s * np.exp(aug.white(60) * aug.uniform(0.03, 0.35))) - gap_s / 2
    places = (places.clip(0) * aug.rate_hz).astype(int)
    pulses[places[places < len(pulses)]] = np.exp(aug.white(60) * 0.25)[places < len(pulses)]
    # The mouth rings after a pulse and not before it, as the folded cepstrum gives.
    envelope = lpc_envelopes(aug, fft.rfft(vowel * np.hanning(len(vowel)))[None])[0]
    cepstrum = fft.irfft(np.log(envelope + 1e-9))[: len(vowel) // 2]
    cepstrum[1:] *= 2
    sound = aug.filtered(
        pulses, aug.tone_db(2, 0), fft.irfft(np.exp(fft.rfft(cepstrum, len(vowel))))
    )
    return sound / rms(sound)


def whispered(aug: Augmenter, speech: np.ndarray) -> np.ndarray:
    """An LPC vocoder that is driven by noise alone."""
    hop = aug.samples(0.016)
    window = np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop))

    def spectra(x: np.ndarray) -> np.ndarray:
        hops = np.pad(x, (hop, 2 * hop - len(x) % hop)).reshape(-1, hop)
        return fft.rfft(np.concatenate([hops[:-1], hops[1:]], axis=1) * window)

    # Without the cords' own slope, as a whisper is.
    tilt_db = low_cut_db(aug.uniform(300, 1200), aug.uniform(0.7, 2))
    speech = aug.filtered(speech, tilt_db * aug.chance(0.8))
    envelope = lpc_envelopes(aug, spectra(speech))
    frames = fft.irfft(spectra(aug.white(len(speech))) * envelope) * window
    sound = (frames[1:, :hop] + frames[:-1, hop:]).ravel()[: len(speech)]
    return sound / aug.active_rms(sound)
