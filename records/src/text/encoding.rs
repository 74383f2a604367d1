//! From bytes in any common encoding to UTF-8.

use crate::error::quoted;
use crate::{Error, ReadOptions, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::Read;

/// Text in a header or annotation: by its byte-order mark, as UTF-8, or else as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    };
    encoding.decode(bytes).0.into_owned()
}

/// The stream as UTF-8. `head` is a copy of its first bytes.
pub fn transcode<R: Read>(
    head: &[u8],
    stream: R,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<impl Read + use<R>> {
    let encoding = match (Encoding::for_bom(head), &options.encoding) {
        (Some((encoding, _)), _) => encoding,
        (None, Some(label)) => Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            Error::usage(format!(
                "--encoding {} is unknown; try a name such as windows-1251 or shift_jis",
                quoted(label)
            ))
        })?,
        (None, None) => guess(head),
    };
    let (text, ..) = encoding.decode(head);
    let is_binary = |c: &char| c.is_control() && !c.is_whitespace();
    if text.chars().filter(is_binary).count() * 20 > text.len() {
        return Err(Error::invalid(
            "not a recording: the file is neither text nor EDF, BDF, MATLAB or NumPy (a \
             WFDB signal file needs its .hea beside it)",
        ));
    }
    if encoding == WINDOWS_1252 && options.encoding.is_none() {
        notices.push(
            "the text is not UTF-8; read it as Windows-1252 (--encoding names another code page)"
                .to_owned(),
        );
    }
    let foreign = Some(encoding).filter(|&encoding| encoding != UTF_8);
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(foreign)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(stream))
}

fn guess(head: &[u8]) -> &'static Encoding {
    let is_wide = |high: usize| {
        let pairs = head.as_chunks::<2>().0;
        pairs
            .iter()
            .filter(|pair| pair[high] == 0 && pair[1 - high] != 0)
            .count()
            * 10
            > pairs.len() * 9
    };
    match str::from_utf8(head) {
        _ if is_wide(1) => UTF_16LE,
        _ if is_wide(0) => UTF_16BE,
        Err(error) if error.error_len().is_some() => WINDOWS_1252,
        _ => UTF_8,
    }
}
