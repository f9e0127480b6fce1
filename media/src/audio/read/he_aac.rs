//! Telling HE-AAC from plain AAC. Symphonia would take it for plain, and give only its lower half
//! at half the rate. The fields are those of ISO/IEC 14496-3.

/// In a configuration, what follows the plain part if the encoder says whether it extends it.
const EXTENSION_MARK: [u8; 2] = [0x56, 0xE5];
const FILL_ELEMENT: usize = 6;
const END_ELEMENT: usize = 7;
/// A fill element's count of bytes takes 4 bits up to this, and 8 more from here on.
const LONG_FILL_BYTES: usize = 15;
const MAX_FILL_BYTES: usize = 269;
/// How many elements of padding may follow the upper half.
const MAX_PADDINGS: usize = 3;

/// Whether the configuration says that it is HE-AAC, if it says either.
pub fn is_declared(configuration: &[u8]) -> Option<bool> {
    let flags = configuration.get(2..)?.strip_prefix(&EXTENSION_MARK)?.first()?;
    Some(flags & 0x80 != 0)
}

/// Whether the packets carry an upper half. By chance, one plain packet in seventy seems to.
pub fn is_found_in(packets: &[&[u8]]) -> bool {
    let mut packets = packets.to_vec();
    // Silence is one packet over and over, which must not count as many.
    packets.dedup();
    let found = packets.iter().filter(|packet| has_upper_half(packet)).count();
    found > 2 && 2 * found > packets.len()
}

/// It comes last in a packet, so it can be found from the end without decoding the rest.
fn has_upper_half(packet: &[u8]) -> bool {
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = 8 * (last + 1) - packet[last].trailing_zeros() as usize;
    end >= 3
        && bits(packet, end - 3, 3) == END_ELEMENT
        && ends_with_upper_half(packet, end - 3, MAX_PADDINGS)
}

fn ends_with_upper_half(packet: &[u8], end: usize, paddings: usize) -> bool {
    (0..=MAX_FILL_BYTES).any(|bytes| {
        let (header, header_bits) = match bytes.checked_sub(LONG_FILL_BYTES) {
            None => (FILL_ELEMENT << 4 | bytes, 7),
            Some(more) => ((FILL_ELEMENT << 4 | LONG_FILL_BYTES) << 8 | (more + 1), 15),
        };
        let start = end.checked_sub(8 * bytes + header_bits);
        let Some(start) = start.filter(|&start| bits(packet, start, header_bits) == header) else {
            return false;
        };
        match if bytes > 0 { bits(packet, start + header_bits, 4) } else { 0 } {
            13 | 14 => true,
            0 | 1 => paddings > 0 && ends_with_upper_half(packet, start, paddings - 1),
            _ => false,
        }
    })
}

fn bits(bytes: &[u8], start: usize, count: usize) -> usize {
    let bit = |index: usize| usize::from(bytes[index / 8] >> (7 - index % 8) & 1);
    (start..start + count).fold(0, |value, index| value << 1 | bit(index))
}
