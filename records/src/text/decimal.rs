//! Short decimals, eight digits at a time.
//!
//! Samples differ in sign and length from row to row, so a parser that branches on each byte spends
//! most of its time on wrong guesses.

const ONES: u64 = u64::MAX / 255;
/// Up to here a whole number and a power of ten are exact, so their quotient is rounded correctly.
const EXACT_DIGITS: usize = 15;
const POWERS: [u64; EXACT_DIGITS + 1] = {
    let mut powers = [1; EXACT_DIGITS + 1];
    let mut exponent = 1;
    while exponent <= EXACT_DIGITS {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The value and the count of up to eight digits from `at` on. Needs eight bytes there.
#[inline(always)]
fn digits(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) ^ (ONES * u64::from(b'0'));
    let over_nine = (word.wrapping_add(ONES * 0x76) | word) & (ONES * 0x80);
    let count = over_nine.trailing_zeros() / 8;
    let word = word.unbounded_shl(64 - 8 * count);
    let pairs = (word.wrapping_mul(10) + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let value = (quads.wrapping_mul(10_000) + (quads >> 32)) & 0xffff_ffff;
    Some((value, count as usize))
}

/// The number such as `-12.5` that `bytes` starts with, and its length. Gives `None` for every other
/// form, and near the end of `bytes`.
#[inline(always)]
pub fn short(bytes: &[u8], mark: u8) -> Option<(f64, usize)> {
    let is_negative = *bytes.first()? == b'-';
    let start = usize::from(is_negative);
    let (mut mantissa, whole) = match *bytes.get(start..)? {
        // Most samples in mV.
        [digit @ b'0'..=b'9', next, ..] if next == mark => (u64::from(digit - b'0'), 1),
        _ => digits(bytes, start)?,
    };
    let (mut end, mut places) = (start + whole, 0);
    if *bytes.get(end)? == mark {
        let (mut fraction, first) = digits(bytes, end + 1)?;
        places = first;
        if first == 8 {
            let (tail, second) = digits(bytes, end + 9)?;
            fraction = fraction * POWERS[second] + tail;
            places += second;
        }
        if places == 0 || whole + places > EXACT_DIGITS {
            return None;
        }
        mantissa = mantissa * POWERS[places] + fraction;
        end += 1 + places;
    }
    if whole == 0 || matches!(bytes.get(end)?, b'0'..=b'9' | b'e' | b'E') {
        return None;
    }
    let size = mantissa as i64 as f64 / POWERS[places] as i64 as f64;
    let value = f64::from_bits(size.to_bits() | u64::from(is_negative) << 63);
    Some((value, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_it_reads_is_what_the_standard_parser_reads() {
        let (mut random, mut read) = (fastrand::Rng::with_seed(5), 0);
        let alphabet = b"01234567890123456789012345678909999..--e+,/: \n\xb0\xff";
        for _ in 0..200_000 {
            let bytes = [(); 32].map(|()| *random.choice(alphabet).unwrap());
            let Some((value, length)) = short(&bytes, b'.') else {
                continue;
            };
            let parse = |length| str::from_utf8(&bytes[..length]).ok()?.parse::<f64>().ok();
            assert_eq!(Some(value.to_bits()), parse(length).map(f64::to_bits));
            assert_eq!(parse(length + 1).or(parse(length + 2)), None, "{bytes:?}");
            read += 1;
        }
        assert!(read > 50_000, "{read}");
        assert_eq!(
            short(b"-13,883333333;0,5;0,25", b','),
            Some((-13.883333333, 13))
        );
    }
}
