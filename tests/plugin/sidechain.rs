//! The other microphone, in a sidechain or in the track's other channel.

use kalmer_host::{KALMER, KALMER_LAB, KALMER_LIVE, Track};

use crate::support::allocations::usage_of;
use crate::support::conversation::*;
use crate::support::signals::*;
use crate::support::*;
use crate::{ENTRY, type_in};

fn track(plugin_id: &str, [channels, sidechain]: [usize; 2], values: &[(&str, &str)]) -> Track {
    let mut track = Track::with_sidechain(&ENTRY, plugin_id, channels, sidechain).unwrap();
    track.activate(RATE_HZ).unwrap();
    type_in(&mut track, values);
    track
}

#[test]
fn the_other_talker_falls_in_every_layout() {
    let (Conversation { tracks, own }, theirs, ours) =
        (Conversation::new(4.0, 0.0), alone(1, 0), alone(0, 0));
    let sounds = [&tracks[0], &tracks[1], &silence(4.0)];
    let cases: [(_, _, &[usize]); 6] = [
        (KALMER, [1, 1], &[0, 1]),
        (KALMER, [1, 2], &[0, 2, 1]),
        (KALMER, [2, 2], &[0, 0, 1, 1]),
        (KALMER, [2, 0], &[0, 1]),
        (KALMER_LIVE, [1, 1], &[0, 1]),
        (KALMER_LAB, [2, 0], &[0, 1]),
    ];
    for (plugin_id, layout, inputs) in cases {
        let values = [("Reduction", "0"), ("Bleed", "18"), ("Noise", "Adaptive")];
        let mut track = track(plugin_id, layout, &values);
        let mut clip: Vec<_> = inputs.iter().map(|&sound| sounds[sound].clone()).collect();
        let output = &track.render(&clip, 441).unwrap()[0];
        let fall_db = drop_db(&tracks[0][theirs.clone()], &output[theirs.clone()]);
        let own_db = match_db(&own[0][ours.clone()], &output[ours.clone()]);
        assert!(fall_db > 12.0 && own_db > 30.0, "{plugin_id} {layout:?}: {fall_db} {own_db}");
        assert_eq!(usage_of(|| track.process(&mut clip, span(3.0, 3.1)).unwrap()).1.calls, 0);
    }
}

#[test]
fn a_sidechain_with_nothing_connected_changes_nothing() {
    let (input, values) = (noisy_take(RATE_HZ, 2.0, 1), [("Bleed", "18")]);
    let [plain, unconnected] = [vec![input.clone()], vec![input, silence(2.0)]]
        .map(|clip| track(KALMER, [1, clip.len() - 1], &values).render(&clip, 441).unwrap());
    assert!(plain == unconnected);
}
