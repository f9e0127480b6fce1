use egui::Key;

use super::*;
use crate::editor::app::DEFAULT_SIZE;
use crate::params::Route;

impl Desk {
    fn noise_fall_db(&self) -> f32 {
        let label = self.ui.get_by_label_contains("Noise down by").accesskit_node().label();
        label.unwrap().split(' ').nth(3).unwrap().parse().unwrap()
    }
}

#[test]
fn the_noises_fall_is_shown_through_speech_and_leaves_output_out() {
    for (reduction_db, gain) in [(18.0, "0"), (9.0, "-6")] {
        let mut desk = Desk::new(Edition::Kalmer);
        desk.type_value("Reduction", &reduction_db.to_string(), Key::Enter);
        desk.type_value("Output", gain, Key::Enter);
        let voice = noisy_voice(8.0);
        let (opening, speech) = voice.split_at(RATE_HZ as usize);
        desk.play(opening.to_vec());
        for part in speech.chunks(RATE_HZ as usize / 5) {
            desk.play(part.to_vec());
            let shown_db = desk.noise_fall_db();
            assert!(
                (0.75 * reduction_db..=reduction_db).contains(&shown_db),
                "{shown_db} for {reduction_db}"
            );
        }
        desk.click("Bypass");
        desk.play(hiss(3.0));
        assert_eq!(desk.noise_fall_db(), 0.0);
    }
}

#[test]
fn before_and_after_hold_still_when_the_sound_stops() {
    let mut desk = Desk::new(Edition::Kalmer);
    let pictures = |desk: &Desk| desk.ui.state().spectrogram.images.clone();
    let blank = pictures(&desk);
    desk.play([noisy_voice(2.0), vec![0.0; 2000]].concat());
    let held = pictures(&desk);
    assert!(held[0] != blank[0] && held[1] != blank[1]);
    // A stopped host plays silence, or nothing at all.
    desk.play(vec![0.0; 6 * RATE_HZ as usize]);
    desk.settle();
    assert!(pictures(&desk) == held);
    desk.play(hiss(0.2));
    assert!(pictures(&desk) != held);
}

#[test]
fn the_split_is_explained_in_the_spectrums_hint() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.play(noisy_voice(1.0));
    assert!(!desk.says("split"));
    desk.node(Role::Image, "Spectrum").hover();
    desk.ui.run_steps(60);
    assert!(desk.says("The pale mark is the split"));
}

#[test]
fn an_output_over_full_scale_names_output_until_that_is_lowered() {
    let mut desk = Desk::new(Edition::Kalmer);
    desk.type_value("Reduction", "0", Key::Enter);
    desk.type_value("Output", "9", Key::Enter);
    let mut samples = hiss(1.0);
    samples[4000] = 0.5;
    desk.play(samples);
    assert!(desk.says("3.0 dB over full scale. Lower Output"));
    desk.type_value("Output", "6", Key::Enter);
    assert!(!desk.says("over full scale"));
}

#[test]
fn every_plugin_fits_a_laptop_with_its_controls_apart_and_in_the_order_of_the_chain() {
    for edition in [Edition::Kalmer, Edition::Lab, Edition::Live] {
        let desk = Desk::new(edition);
        let window = egui::Rect::from_min_size(Pos2::ZERO, smallest_size(&desk.parameters));
        let roles = [Role::Slider, Role::Switch, Role::Button, Role::ComboBox, Role::Meter];
        let nodes = roles.into_iter().flat_map(|role| desk.ui.get_all_by_role(role));
        let places: Vec<_> = nodes.map(|it| (it.accesskit_node().label(), it.rect())).collect();
        for (index, (name, rect)) in places.iter().enumerate() {
            assert!(window.contains_rect(*rect), "{name:?}");
            for (other_name, other) in &places[..index] {
                assert!(!rect.shrink(0.5).intersects(*other), "{name:?} and {other_name:?}");
            }
        }
        let chain = ["Pops", "Reduction", "De-reverb", "Output"];
        assert!(chain.map(|name| desk.node(Role::Slider, name).rect().left()).is_sorted());

        if edition == Edition::Live {
            *desk.parameters.route.lock() = Some(Route::default());
        }
        let size = smallest_size(&desk.parameters);
        assert!(size.max(DEFAULT_SIZE) == DEFAULT_SIZE && DEFAULT_SIZE == Vec2::new(1000.0, 640.0));
    }
}

#[test]
fn the_corner_grip_asks_the_host_itself_for_the_size() {
    use nice_plug::editor::dpi::Size;
    use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

    #[derive(Clone, Default)]
    struct Frame(Arc<Mutex<Vec<[u32; 2]>>>);
    impl HostCallbacks for Frame {
        fn request_resize(&mut self, size: Size, _: f64) -> Result<(), Box<dyn std::error::Error>> {
            self.0.lock().push(size.to_physical::<u32>(1.0).into());
            Ok(())
        }

        fn destroyed(&mut self) {}
    }
    impl HostMainThreadCaller for Frame {
        fn call_main_thread(&mut self) {}
    }

    let (mut desk, frame) = (Desk::new(Edition::Kalmer), Frame::default());
    let (callbacks, main_thread_caller) = (Box::new(frame.clone()), Box::new(frame.clone()));
    let (asker, courier, _) =
        crate::editor::resizing::share(HostMethods { callbacks, main_thread_caller });
    desk.ui.state_mut().asker = Some(asker);
    // The harness keeps a margin.
    let size = smallest_size(&desk.parameters) - Vec2::splat(8.0);
    let corner = (size - Vec2::splat(5.0)).to_pos2();
    desk.pointer(corner, true);
    desk.ui.hover_at(corner + Vec2::new(40.0, 30.0));
    desk.ui.step();
    courier.deliver();
    let expected = [size.x as u32 + 40, size.y as u32 + 30];
    assert_eq!(frame.0.lock().last(), cfg!(target_os = "linux").then_some(&expected));
}
