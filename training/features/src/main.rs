//! `kalmer-features RATE_HZ` turns mono samples into the network's features, both as raw `f32`.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

fn main() -> Result<(), Box<dyn Error>> {
    let rate_hz = std::env::args().nth(1).ok_or("give the sample rate in hertz")?.parse()?;
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let features = kalmer::internals::features(rate_hz, &bytemuck::pod_collect_to_vec(&bytes));
    Ok(stdout().write_all(bytemuck::cast_slice(&features))?)
}
