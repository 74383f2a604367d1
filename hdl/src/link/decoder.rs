//! From a payload to a command and its words.

use crate::parts::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum DecoderState {
    Opcode,
    Tag,
    Argument,
    Command,
    Low,
    Middle,
    High,
    Word,
    Reply,
}

/// Raises `command_valid` for one clock, offers each whole word, then asks for a reply. `opcode` and
/// `tag` hold until the reply has gone. `argument` counts up with the words.
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_data: Signal<In, U<8>>,
    pub in_last: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub command_valid: Signal<Out, Bit>,
    pub opcode: Signal<Out, U<8>>,
    pub tag: Signal<Out, U<8>>,
    pub argument: Signal<Out, U<8>>,
    pub word_valid: Signal<Out, Bit>,
    pub word: Signal<Out, U<24>>,
    pub word_ready: Signal<In, Bit>,
    pub reply_due: Signal<Out, Bit>,
    pub replied: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    state: Reg<DecoderState>,
    ended: Reg<Bit>,
    opcode_byte: Reg<U<8>>,
    tag_byte: Reg<U<8>>,
    argument_byte: Reg<U<8>>,
    word_bytes: Reg<U<24>>,
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            state,
            ended,
            opcode_byte,
            tag_byte,
            argument_byte,
            word_bytes
        );
        self.command_valid.next = self.state.q.val() == DecoderState::Command;
        self.word_valid.next = self.state.q.val() == DecoderState::Word;
        self.reply_due.next = self.state.q.val() == DecoderState::Reply;
        self.idle.next = self.state.q.val() == DecoderState::Opcode;
        self.in_ready.next =
            !self.command_valid.val() && !self.word_valid.val() && !self.ended.q.val();
        self.opcode.next = self.opcode_byte.q.val();
        self.tag.next = self.tag_byte.q.val();
        self.argument.next = self.argument_byte.q.val();
        self.word.next = self.word_bytes.q.val();

        if self.command_valid.val() {
            self.state.d.next = DecoderState::Low;
        } else if self.word_valid.val() {
            if self.word_ready.val() {
                self.argument_byte.d.next = self.argument_byte.q.val() + 1;
                self.state.d.next = DecoderState::Low;
            }
        } else if self.ended.q.val() {
            self.state.d.next = DecoderState::Reply;
            if self.replied.val() {
                self.ended.d.next = false;
                self.state.d.next = DecoderState::Opcode;
            }
        } else if self.in_valid.val() {
            self.ended.d.next = self.in_last.val();
            self.word_bytes.d.next =
                (unsigned_cast::<24>(self.in_data.val()) << 16) | (self.word_bytes.q.val() >> 8);
            match self.state.q.val() {
                DecoderState::Opcode => {
                    self.opcode_byte.d.next = self.in_data.val();
                    self.state.d.next = DecoderState::Tag;
                }
                DecoderState::Tag => {
                    self.tag_byte.d.next = self.in_data.val();
                    self.state.d.next = DecoderState::Argument;
                }
                DecoderState::Argument => {
                    self.argument_byte.d.next = self.in_data.val();
                    self.state.d.next = DecoderState::Command;
                }
                DecoderState::Low => self.state.d.next = DecoderState::Middle,
                DecoderState::Middle => self.state.d.next = DecoderState::High,
                _ => self.state.d.next = DecoderState::Word,
            }
        }

        if self.reset.val() {
            self.state.d.next = DecoderState::Opcode;
            self.ended.d.next = false;
        }
    }
}
