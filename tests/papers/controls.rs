//! Each control acts where its method has it, and nowhere else.

use kalmer::{Control, Denoiser, Method, QmfBands, QmfNoiseModel};

use crate::support::synthetic::{during, hiss, level_db, mixed, noisy_voice, sharpest_bend, tone};
use crate::variants::{Variant, stream};

type Change = fn(&mut Variant);

const CHANGES: [(Control, Change); 7] = [
    (Control::Sensitivity, |variant| variant.settings.sensitivity_db = 6.0),
    (Control::LpcOrder, |variant| variant.settings.lpc_order = 20),
    (Control::Iterations, |variant| {
        variant.settings.iterations = if variant.settings.iterations == 1 { 4 } else { 1 }
    }),
    (Control::CmseThreshold, |variant| variant.settings.cmse_threshold_db = 12.0),
    (Control::RobustGain, |variant| variant.settings.robust_gain = false),
    (Control::Bands, |variant| variant.qmf.bands = QmfBands::Eight),
    (Control::NoiseModel, |variant| variant.qmf.noise_model = QmfNoiseModel::StateAugmentation),
];

#[test]
fn a_control_changes_the_output_exactly_where_the_method_has_it() {
    // The hum gives the CMSE a slope to split.
    let input = mixed(&noisy_voice(2.0, 8_000), 0.1, &tone(100.0, 2.0, 8_000));
    for &method in Method::ALL.iter().filter(|&&method| method != Method::Subband) {
        let plain = Variant::of(method).clean(8_000, &input);
        for (control, change) in CHANGES {
            let mut variant = Variant::of(method);
            change(&mut variant);
            let is_changed = variant.clean(8_000, &input) != plain;
            assert_eq!(is_changed, method.has(control), "{method:?} and {control:?}");
        }
    }
}

#[test]
fn sensitivity_and_robust_gain_make_pauses_quieter() {
    let input = noisy_voice(1.0, 8_000);
    let pause_db =
        |variant: Variant| level_db(during(&variant.clean(8_000, &input), 0.6..0.72, 8_000));
    for variant in Variant::papers().filter(|variant| variant.method.has(Control::Sensitivity)) {
        let timid = variant.with(|settings| settings.sensitivity_db = -6.0);
        assert!(pause_db(variant) < pause_db(timid) - 1.0, "{variant:?}");
    }
    let tuned = Variant::of(Method::Augmented);
    assert!(pause_db(tuned) < pause_db(tuned.with(|settings| settings.robust_gain = false)) - 6.0);
}

#[test]
fn settings_out_of_range_go_to_the_nearest_end() {
    let input = noisy_voice(0.4, 8_000);
    for variant in Variant::papers() {
        for (wild, end) in [(0, 1), (usize::MAX, 20)] {
            let at =
                |order| variant.with(|settings| settings.lpc_order = order).clean(8_000, &input);
            assert!(at(wild) == at(end), "{variant:?}");
        }
    }
}

#[test]
fn automation_adds_no_click() {
    // Smooth input, which starts quiet so that the tone is not taken for noise.
    let swell = (0..24_000).map(|n| ((n - 3_000) as f32 / 3_000.0).clamp(0.0, 0.5));
    let sung: Vec<f32> = swell.zip(tone(200.0, 1.5, 16_000)).map(|(gain, x)| gain * x).collect();
    let input = mixed(&sung, 1.0, &hiss(0.001, sung.len(), 1));
    for variant in Variant::papers() {
        let mut random = fastrand::Rng::with_seed(1);
        let automated = stream(&mut variant.lab(16_000, 1), &input, 331, |lab, _| {
            let mut settings = variant.settings;
            settings.reduction_db = 40.0 * random.f32();
            settings.sensitivity_db = 12.0 * random.f32() - 6.0;
            settings.cmse_threshold_db = 12.0 * random.f32();
            (settings.lpc_order, settings.iterations) = (random.usize(1..=20), random.usize(1..=4));
            (settings.robust_gain, settings.link) = (random.bool(), random.bool());
            (settings.removed, settings.bypass) = (random.bool(), random.bool());
            lab.set_settings(&settings);
        });
        let (bend, natural) = (sharpest_bend(&automated), sharpest_bend(&input));
        assert!(bend < 2.0 * natural, "{bend} against {natural}: {variant:?}");
    }
}
