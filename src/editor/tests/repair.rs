use egui::Key;

use super::*;

impl Desk {
    /// Whether the editor says this at any time while `samples` play.
    fn ever_says(&mut self, phrase: &str, samples: &[f32]) -> bool {
        let parts = samples.chunks(RATE_HZ as usize / 10);
        let is_said = |part: &&[f32]| {
            self.play(part.to_vec());
            self.says(phrase)
        };
        parts.filter(is_said).count() > 0
    }
}

#[test]
fn a_clipped_input_is_named_with_its_cure() {
    let mut desk = Desk::new(Edition::Kalmer);
    let voice = noisy_voice(3.0);
    assert!(!desk.ever_says("clipped", &voice));
    let clipped: Vec<f32> = voice.iter().map(|sample| sample.clamp(-0.12, 0.12)).collect();
    assert!(desk.ever_says("Declip: clipped", &clipped));
    desk.play(hiss(1.0));
    assert!(desk.says("The input is clipped. Switch Declip on") && desk.says("Declip: off"));

    desk.click("Declip");
    assert!(desk.ever_says("Declip: mending", &clipped) && !desk.says("clipped"));
}

#[test]
fn clicks_and_pops_light_up_only_when_they_act() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.click("Clicks");
    desk.type_value("Pops", "18", Key::Enter);
    assert!(!desk.ever_says("mending", &hiss(1.0)));
    assert!(desk.says("Clicks: ready") && desk.says("Pops: ready"));

    let mut click = hiss(0.8);
    click[4000] += 0.4;
    assert!(desk.ever_says("Clicks: mending", &click));
    let mut pop = hiss(0.8);
    for (at, sample) in pop[4000..].iter_mut().enumerate() {
        let time_s = at as f32 / RATE_HZ as f32;
        *sample += 0.5 * (std::f32::consts::TAU * 40.0 * time_s).sin() * (-time_s / 0.03).exp();
    }
    assert!(desk.ever_says("Pops: mending", &pop));
    assert!(!desk.says("mending"));
}
