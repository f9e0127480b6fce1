"""Write Distill-MOS for ONNX Runtime and for the trainer, so that only this one step needs PyTorch.

    micromamba create -p target/torch -c conda-forge "pytorch=*=cpu*" torchaudio onnx pip
    target/torch/bin/pip install --no-deps distillmos==0.9.1 xls_r_sqa
    target/torch/bin/python eval/export_distill_mos.py

The spectrogram stays outside, in distill_mos.py. A clip's score is checked against the package's,
and the trainer's file holds both so that it can do the same.
"""

import distillmos
import numpy as np
import torch
from distill_mos import MODEL, WINDOW_SAMPLES, spectrogram


class Scorer(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.whole = distillmos.ConvTransformerSQAModel()

    def forward(self, spectra: torch.Tensor) -> torch.Tensor:
        features = self.whole.cnn.cnn(spectra).flatten(1, -2).permute(0, 2, 1)
        return 1 + 4 * self.whole.transformer_pool_attn(features)


def main() -> None:
    scorer, time_s = Scorer().eval(), np.arange(WINDOW_SAMPLES) / 16000
    clip = np.sign(np.sin(800 * time_s + 3 * np.sin(9 * time_s))) * np.sin(7 * time_s)
    clip = (clip + np.random.default_rng(1).normal(0, 0.01, len(clip))).astype(np.float32)
    spectra = torch.from_numpy(spectrogram(clip))
    ours, theirs = scorer(spectra).item(), scorer.whole(torch.from_numpy(clip)[None]).item()
    if abs(ours - theirs) > 1e-3:
        raise SystemExit(f"our spectrogram gives {ours}, and the package's {theirs}")
    MODEL.parent.mkdir(exist_ok=True)
    torch.onnx.export(scorer, (spectra,), MODEL, input_names=["spectra"], dynamo=False)
    weights = {name: value.numpy() for name, value in scorer.whole.state_dict().items()}
    np.savez(MODEL.with_suffix(".npz"), clip=clip, score=theirs, **weights)


if __name__ == "__main__":
    main()
