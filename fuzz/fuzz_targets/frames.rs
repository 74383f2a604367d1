//! The frame decoder: any bytes as a stream, and as the payload of an intact frame.
#![no_main]

use cardiosift_protocol::{Deframer, MAX_FRAME_BYTES, Message, Request, Result};
use crc::{CRC_32_ISO_HDLC, Crc};

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

fn payloads(wire: &[u8], piece: usize) -> Vec<Result<Vec<u8>>> {
    let (mut deframer, mut found) = (Deframer::default(), Vec::new());
    for bytes in wire.chunks(piece) {
        deframer.push(bytes, |frame| found.push(frame.map(<[u8]>::to_vec)));
    }
    found
}

fn only_payload(wire: &[u8]) -> Vec<u8> {
    let [Ok(payload)] = &payloads(wire, usize::MAX)[..] else {
        panic!("what was encoded is not one intact frame");
    };
    payload.clone()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(&first) = bytes.first() else { return };

    // No fuzzer guesses a checksum, so it is added here. After any bytes, this frame must be found.
    let payload = &bytes[..bytes.len().min(MAX_FRAME_BYTES - 5)];
    let frame = cobs::encode_vec(&[payload, &CRC.checksum(payload).to_le_bytes()].concat());
    let wire = [bytes, &[0], &frame, &[0]].concat();
    let found = payloads(&wire, usize::MAX);
    assert_eq!(found.last(), Some(&Ok(payload.to_vec())));
    assert_eq!(found, payloads(&wire, usize::from(first) + 1));

    if let Ok(message) = Message::decode(payload) {
        let mut wire = Vec::new();
        message.encode(&mut wire);
        assert_eq!(Message::decode(&only_payload(&wire)), Ok(message));
    }
    if let Ok(request) = Request::decode(payload) {
        let mut wire = Vec::new();
        if request.encode(&mut wire).is_ok() {
            assert_eq!(Request::decode(&only_payload(&wire)), Ok(request));
        }
    }
});
