//! From payloads to the bytes of the link.

use super::crc::Crc;
use crate::parts::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum EncoderState {
    Payload,
    Checksum,
    LastCode,
    Delimiter,
}

/// Adds the CRC, applies COBS and queues the frame. A COBS code is known only at the end of its run,
/// so its place in the queue is left open until then, and the queue is read only up to that place.
///
/// The sender starts a payload only when there is room. Data leaves more room than a reply needs, so
/// a full link still answers.
#[derive(LogicBlock)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_data: Signal<In, U<8>>,
    pub in_last: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub room_for_data: Signal<Out, Bit>,
    pub room_for_reply: Signal<Out, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_data: Signal<Out, U<8>>,
    pub out_ready: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    octet: Signal<Local, U<8>>,
    writes: Signal<Local, Bit>,
    run_end: Signal<Local, U<14>>,
    queued: Signal<Local, U<14>>,
    state: Reg<EncoderState>,
    checksum_byte: Reg<U<2>>,
    code_at: Reg<U<14>>,
    /// Bytes since the open code. A payload is too short for this to reach 254.
    run: Reg<U<8>>,
    read_at: Reg<U<14>>,
    fetching: Reg<Bit>,
    offering: Reg<Bit>,
    offered: Reg<U<8>>,
    crc: Crc,
    queue: SinglePortRam<U<8>>,
    data_limit: Constant<U<8>>,
    reply_limit: Constant<U<8>>,
}

impl Encoder {
    pub fn new(queue_bits: u8) -> Self {
        let limit = |free_bytes: u64| Constant::new(U::new(((1 << queue_bits) - free_bytes) >> 6));
        with_defaults!(Self {
            queue: SinglePortRam::new(queue_bits),
            data_limit: limit(256),
            reply_limit: limit(64);
            clock, reset, in_valid, in_data, in_last, in_ready, room_for_data, room_for_reply, out_valid, out_data,
            out_ready, idle, octet, writes, run_end, queued, state, checksum_byte, code_at, run, read_at, fetching,
            offering, offered, crc
        })
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            state,
            checksum_byte,
            code_at,
            run,
            read_at,
            fetching,
            offering,
            offered
        );
        clock!(self, clock, crc, queue);
        self.in_ready.next = self.state.q.val() == EncoderState::Payload;
        self.queued.next = self.code_at.q.val() - self.read_at.q.val();
        self.room_for_data.next =
            self.in_ready.val() && self.queued.val().get_bits::<8>(6) < self.data_limit.val();
        self.room_for_reply.next =
            self.in_ready.val() && self.queued.val().get_bits::<8>(6) < self.reply_limit.val();
        self.out_valid.next = self.offering.q.val();
        self.out_data.next = self.offered.q.val();
        self.idle.next = self.in_ready.val()
            && !self.queued.val().any()
            && !self.fetching.q.val()
            && !self.offering.q.val();
        self.crc.restart.next = self.reset.val() || self.state.q.val() == EncoderState::Delimiter;
        self.crc.advance.next = self.in_valid.val() && self.in_ready.val();
        self.crc.data.next = self.in_data.val();

        self.writes.next = self.in_valid.val() || !self.in_ready.val();
        self.octet.next = 0.into();
        match self.state.q.val() {
            EncoderState::Payload => {
                self.octet.next = self.in_data.val();
                if self.in_valid.val() && self.in_last.val() {
                    self.state.d.next = EncoderState::Checksum;
                }
            }
            EncoderState::Checksum => {
                match self.checksum_byte.q.val().index() {
                    0 => self.octet.next = self.crc.value.val().get_bits::<8>(0),
                    1 => self.octet.next = self.crc.value.val().get_bits::<8>(8),
                    2 => self.octet.next = self.crc.value.val().get_bits::<8>(16),
                    _ => self.octet.next = self.crc.value.val().get_bits::<8>(24),
                }
                self.checksum_byte.d.next = self.checksum_byte.q.val() + 1;
                if self.checksum_byte.q.val().all() {
                    self.state.d.next = EncoderState::LastCode;
                }
            }
            EncoderState::LastCode => self.state.d.next = EncoderState::Delimiter,
            _ => self.state.d.next = EncoderState::Payload,
        }

        self.run_end.next = self.code_at.q.val() + unsigned_cast::<14>(self.run.q.val()) + 1;
        self.queue.write.next = self.writes.val();
        self.queue.write_data.next = self.octet.val();
        self.queue.address.next = self.read_at.q.val();
        if self.writes.val() && self.octet.val().any() {
            self.queue.address.next = self.run_end.val();
            self.run.d.next = self.run.q.val() + 1;
        } else if self.writes.val() {
            self.queue.address.next = self.code_at.q.val();
            if self.state.q.val() != EncoderState::Delimiter {
                self.queue.write_data.next = self.run.q.val() + 1;
            }
            self.code_at.d.next = self.run_end.val();
            self.run.d.next = 0.into();
        }

        if self.out_ready.val() {
            self.offering.d.next = false;
        }
        self.fetching.d.next = false;
        if self.fetching.q.val() {
            self.offered.d.next = self.queue.read_data.val();
            self.offering.d.next = true;
        } else if !self.writes.val()
            && self.queued.val().any()
            && (!self.offering.q.val() || self.out_ready.val())
        {
            self.fetching.d.next = true;
            self.read_at.d.next = self.read_at.q.val() + 1;
        }

        if self.reset.val() {
            self.state.d.next = EncoderState::Payload;
            self.checksum_byte.d.next = 0.into();
            self.code_at.d.next = 0.into();
            self.run.d.next = 0.into();
            self.read_at.d.next = 0.into();
            self.fetching.d.next = false;
            self.offering.d.next = false;
        }
    }
}
