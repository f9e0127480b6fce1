//! Sample rates, and the latency and tail that the host is told at each.

use kalmer_host::{KALMER, KALMER_LIVE, PLUGINS};

use crate::support::signals::{hiss, noisy_take};
use crate::support::*;
use crate::{inactive_track, type_in};

#[test]
fn the_reported_latency_is_the_measured_one() {
    let cases = [
        (8000.0, "Off"),
        (12_345.678, "Off"),
        (44_100.0, "Off"),
        (48_000.0, "On"),
        (384_000.0, "Off"),
    ];
    for plugin_id in PLUGINS {
        for (rate_hz, bypass) in cases {
            let mut track = inactive_track(plugin_id, 1);
            track.activate(rate_hz).unwrap();
            type_in(&mut track, &[("Bypass", bypass), ("Noise", "Adaptive"), ("Reduction", "40")]);
            let (mut input, click_at) = (hiss(rate_hz as usize, 1), rate_hz as usize / 2);
            input[click_at] = 5.0;
            let output = track.render(std::slice::from_ref(&input), 500).unwrap().remove(0);
            let case = format!("{plugin_id} at {rate_hz} Hz");
            let loudest = (0..output.len()).max_by(|&a, &b| output[a].total_cmp(&output[b]));
            assert_eq!(loudest, Some(click_at), "{case}");
            assert_eq!(output == input, bypass == "On", "{case}");
            // Kalmer Live cannot see a click coming, and turns it down. A voice shows that its
            // filtered sound is in time too.
            assert!(plugin_id == KALMER_LIVE || output[click_at] > 4.0, "{case}");
            let voice = noisy_take(rate_hz as u32, 1.5, 1);
            let output = track.render(std::slice::from_ref(&voice), 500).unwrap().remove(0);
            let last = voice.len() - 1;
            let [early, in_time, late] =
                [0, 1, 2].map(|lag| dot(&voice[1..last], &output[lag..][..last - 1]));
            assert!(in_time > early.max(late) && loss_db(&voice, &output) < 3.0, "{case}");

            let latency_s = track.latency_samples().unwrap() as f64 / rate_hz;
            assert!(plugin_id != KALMER || latency_s <= 0.02, "{case}");
            assert!(plugin_id != KALMER_LIVE || latency_s <= 0.01, "{case}");
        }
    }
}

#[test]
fn a_rate_that_cannot_be_cleaned_passes_the_input_in_time() {
    let input = [hiss(4000, 1), hiss(4000, 2)];
    for plugin_id in PLUGINS {
        let mut track = inactive_track(plugin_id, 2);
        for rate_hz in [1000.0, 1234.5, 4000.0, 384_001.0, 768_000.0] {
            track.activate(RATE_HZ).unwrap();
            assert!(track.render(&input, 100).unwrap() != input);
            track.activate(rate_hz).unwrap();
            assert!(track.render(&input, 100).unwrap() == input, "{plugin_id} at {rate_hz} Hz");
        }
    }
}

#[test]
fn the_latency_and_the_tail_are_right_from_activation_and_each_change_is_announced() {
    for plugin_id in PLUGINS {
        let mut track = inactive_track(plugin_id, 1);
        for (rate_hz, notices) in [(48_000, 1), (48_000, 0), (96_000, 1), (4000, 1)] {
            track.activate(rate_hz).unwrap();
            assert_eq!(track.latency_notices.take(), notices);
            let tail = track.tail_samples().unwrap();
            assert_eq!(tail, track.latency_samples().unwrap());
            track.render(&[hiss(1000, 1)], 100).unwrap();
            assert_eq!((track.tail_samples().unwrap(), track.tail_notices.take()), (tail, notices));
        }
    }
}
