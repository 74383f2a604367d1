//! The ports of the blocks that are simulated whole.

use cardiosift_hdl::rust_hdl_core::prelude::{Block, Clock};
use cardiosift_hdl::{Core, S, Top, U};

/// The bits of one port.
pub type Word = u32;

/// A block's ports as plain values, apart from its clock.
pub trait Interface: Block + Send {
    type Inputs: Copy + Default + PartialEq + Send;
    type Outputs: Copy + Default + Send;
    const INPUTS: &[&str];
    const OUTPUTS: &[&str];

    fn set_clock(&mut self, high: bool);
    fn drive(&mut self, inputs: &Self::Inputs);
    fn sense(&self) -> Self::Outputs;
    fn pack(inputs: &Self::Inputs, words: &mut [Word]);
    fn unpack(words: &[Word]) -> Self::Outputs;
}

trait Level {
    fn to_word(self) -> Word;
    fn from_word(word: Word) -> Self;
}

impl Level for bool {
    fn to_word(self) -> Word {
        self.into()
    }

    fn from_word(word: Word) -> Self {
        word != 0
    }
}

impl<const N: usize> Level for U<N> {
    fn to_word(self) -> Word {
        self.get() as Word
    }

    fn from_word(word: Word) -> Self {
        Self::new(word.into())
    }
}

impl<const N: usize> Level for S<N> {
    fn to_word(self) -> Word {
        U::<N>::new(self.get() as u64).to_word()
    }

    fn from_word(word: Word) -> Self {
        Self::new(word.into())
    }
}

macro_rules! interface {
    ($block:ty: $inputs:ident { $($input:ident: $in_type:ty),+ } $outputs:ident { $($output:ident: $out_type:ty),+ }) => {
        #[derive(Clone, Copy, Default, PartialEq)]
        pub struct $inputs {
            $(pub $input: $in_type,)+
        }

        #[derive(Clone, Copy, Default)]
        pub struct $outputs {
            $(pub $output: $out_type,)+
        }

        impl Interface for $block {
            type Inputs = $inputs;
            type Outputs = $outputs;
            const INPUTS: &[&str] = &[$(stringify!($input)),+];
            const OUTPUTS: &[&str] = &[$(stringify!($output)),+];

            fn set_clock(&mut self, high: bool) {
                self.clock.next = Clock { clk: high };
            }

            fn drive(&mut self, inputs: &$inputs) {
                $(self.$input.next = inputs.$input;)+
            }

            fn sense(&self) -> $outputs {
                $outputs { $($output: self.$output.val(),)+ }
            }

            fn pack(inputs: &$inputs, words: &mut [Word]) {
                words[..Self::INPUTS.len()].copy_from_slice(&[$(inputs.$input.to_word()),+]);
            }

            fn unpack(words: &[Word]) -> $outputs {
                let [$($output,)+ ..] = *words else { unreachable!("there is a word for each port") };
                $outputs { $($output: Level::from_word($output),)+ }
            }
        }
    };
}

interface! {
    Core:
    CoreInputs {
        reset: bool, rx_valid: bool, rx_data: U<8>, tx_ready: bool,
        adc_valid: bool, adc_sample: S<24>, adc_lead_off: bool, adc_fault: bool
    }
    CoreOutputs {
        rx_ready: bool, tx_valid: bool, tx_data: U<8>, backlog: bool, idle: bool,
        adc_enable: bool, adc_rate: U<3>, adc_gain: U<3>, adc_test_signal: bool
    }
}

interface! {
    Top:
    TopInputs {
        reset_button: bool, uart_rx: bool, adc_dout: bool, adc_drdy_n: bool,
        lead_off_plus: bool, lead_off_minus: bool
    }
    TopOutputs {
        uart_tx: bool, led_alive: bool, led_streaming: bool, led_fault: bool,
        adc_cs_n: bool, adc_sclk: bool, adc_din: bool, adc_reset_n: bool
    }
}
