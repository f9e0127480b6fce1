//! Hosts do odd things.

use std::thread;

use fastrand::Rng;
use kalmer_host::{KALMER, KALMER_LAB, KALMER_LIVE, MAX_BLOCK_SAMPLES, PLUGINS};

use crate::state::{LAB_PROJECT_V1, PROJECT_V1, PROJECT_V2, framed};
use crate::support::allocations::usage_of;
use crate::support::signals::*;
use crate::support::*;
use crate::{inactive_track, track};

fn random_block(random: &mut Rng, channels: usize) -> Vec<Vec<f32>> {
    let longest = random.choice([1, 64, 1000, MAX_BLOCK_SAMPLES]).unwrap();
    let length = random.usize(1..=longest);
    let channel = |_| match random.u8(..8) {
        0 => vec![random.choice(EXTREMES).unwrap(); length],
        1 => (0..length).map(|_| random.choice(EXTREMES).unwrap()).collect(),
        _ => with_hiss(&voice()[random.usize(..voice().len() - length)..][..length]),
    };
    (0..channels).map(channel).collect()
}

#[test]
fn random_hosts_get_finite_sound_and_the_audio_thread_never_allocates() {
    for (seed, (plugin_id, project)) in (0..12).zip(
        [(KALMER, PROJECT_V1), (KALMER_LAB, LAB_PROJECT_V1), (KALMER_LIVE, PROJECT_V2)]
            .into_iter()
            .cycle(),
    ) {
        let (mut random, channels) = (Rng::with_seed(seed), 1 + seed as usize / 3 % 2);
        let mut track = track(plugin_id, channels, &[]);
        let (parameters, mut states) = (track.parameters().unwrap(), vec![framed(project)]);
        let mut latency = track.latency_samples().unwrap();
        for step in 0..400 {
            match random.u8(..60) {
                0 => {
                    track
                        .activate(
                            random
                                .choice([4000, 8000, 22_050, 44_100, 48_000, 96_000, 192_000])
                                .unwrap(),
                        )
                        .unwrap();
                    latency = track.latency_samples().unwrap();
                }
                1 => states.push(track.save().unwrap()),
                2 | 3 => track.load(random.choice(&states).unwrap()).unwrap(),
                _ => {}
            }
            let mut block = random_block(&mut random, channels);
            let (length, mut offset) = (block[0].len(), 0);
            while random.bool() {
                let parameter = random.choice(&parameters).unwrap();
                offset = random.usize(offset..length);
                track.automate(parameter.id, offset, random.f64() * parameter.max_value);
            }
            let resets = random.u8(..40) == 0;
            let ((), usage) = usage_of(|| {
                if resets {
                    track.reset();
                }
                track.process(&mut block, 0..length).unwrap();
            });
            assert_eq!(usage.calls, 0, "seed {seed}, step {step}");
            assert!(
                block.iter().flatten().all(|sample| sample.is_finite()),
                "seed {seed}, step {step}"
            );
            assert_eq!(track.latency_samples().unwrap(), latency);
        }

        // Nothing of all that outlives a reset.
        let (mut fresh, input) =
            (inactive_track(plugin_id, channels), vec![with_hiss(&take(1.5)); channels]);
        fresh.load(&track.save().unwrap()).unwrap();
        fresh.activate(RATE_HZ).unwrap();
        track.activate(RATE_HZ).unwrap();
        track.render(&random_block(&mut random, channels), 512).unwrap();
        track.reset();
        assert!(
            track.render(&input, 512).unwrap() == fresh.render(&input, 512).unwrap(),
            "seed {seed}"
        );
    }
}

#[test]
fn sixteen_instances_on_four_threads_each_sound_as_they_do_alone() {
    let input = with_hiss(&take(2.0));
    let play = |instances: std::ops::Range<usize>| {
        let start = |instance: usize| {
            let reduction = (instance + 5).to_string();
            let track = match instance % 4 {
                3 => track(KALMER_LAB, 1, &[("Reduction", &reduction), ("Method", "Wavelet")]),
                _ => track(KALMER, 1, &[("Reduction", &reduction)]),
            };
            (track, [input.clone()])
        };
        let mut tracks: Vec<_> = instances.map(start).collect();
        for start in (0..input.len()).step_by(480) {
            tracks
                .iter_mut()
                .for_each(|(track, audio)| track.process(audio, start..start + 480).unwrap());
        }
        tracks.into_iter().map(|(_, audio)| audio).collect::<Vec<_>>()
    };
    let together = thread::scope(|scope| {
        let threads = [0, 4, 8, 12].map(|first| scope.spawn(move || play(first..first + 4)));
        threads.map(|thread| thread.join().unwrap()).concat()
    });
    assert!(
        together == (0..16).flat_map(|instance| play(instance..instance + 1)).collect::<Vec<_>>()
    );
}

/// Ardour activates plugins on its audio thread, whose stack is small. An overflow ends the tests.
#[test]
fn a_stack_of_256_kib_is_enough() {
    let play = || {
        for plugin_id in PLUGINS {
            let input = vec![with_hiss(&take(1.0)); 2];
            let mut track = track(plugin_id, 2, &[("De-reverb", "6")]);
            assert!(track.render(&input, 512).unwrap() != input);
        }
    };
    thread::Builder::new().stack_size(256 << 10).spawn(play).unwrap().join().unwrap();
}

#[test]
fn a_stereo_instance_needs_under_8_mib() {
    for plugin_id in PLUGINS {
        let (_track, usage) = usage_of(|| track(plugin_id, 2, &[]));
        println!("{plugin_id}: {usage:?}");
        assert!(usage.bytes < 8 << 20, "{plugin_id}: {usage:?}");
    }
}
