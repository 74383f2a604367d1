//! Memories, in the forms that synthesis maps to block RAM and SPRAM. Where real memory gives an
//! undefined word, the simulation gives a junk one, so a block that relies on it fails its tests.

use super::register::{Edge, clocked_block};
use super::*;

const JUNK: u64 = 0xdead_beef_dead_beef;

fn declaration<T: Synth>(attribute: &str, words: usize) -> String {
    format!(
        "{attribute}reg [{}:0] words [0:{}];\n",
        T::BITS - 1,
        words - 1
    )
}

/// Icarus starts a memory at X unless every word is given.
fn initialisation<T: Synth>(words: &[T]) -> String {
    let given = words
        .iter()
        .enumerate()
        .filter(|(_, word)| **word != T::default());
    let given: String = given
        .map(|(at, word)| format!("    words[{at}] = {};\n", word.verilog()))
        .collect();
    format!(
        "integer at;\ninitial begin\n    for (at = 0; at < {}; at = at + 1) words[at] = 0;\n{given}end\n",
        words.len()
    )
}

/// 2^`A` words with a read and a write port. `read_data` follows `read` by a clock, then holds. It
/// is undefined before the first read, and when the word is written in the same clock.
pub struct Ram<T: Synth, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub read: Signal<In, Bit>,
    pub read_address: Signal<In, U<A>>,
    pub read_data: Signal<Out, T>,
    pub write: Signal<In, Bit>,
    pub write_address: Signal<In, U<A>>,
    pub write_data: Signal<In, T>,
    words: Vec<T>,
    edge: Edge,
}

impl<T: Synth + From<u64>, const A: usize> Ram<T, A> {
    /// A memory that powers up with these words at these addresses, and zeros elsewhere.
    pub fn new(contents: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut words = vec![T::default(); 1 << A];
        contents.into_iter().for_each(|(at, word)| words[at] = word);
        Self {
            clock: Signal::default(),
            read: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::new(JUNK.into()),
            write: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            words,
            edge: Edge::default(),
        }
    }
}

impl<T: Synth + From<u64>, const A: usize> Default for Ram<T, A> {
    fn default() -> Self {
        Self::new([])
    }
}

impl<T: Synth + From<u64>, const A: usize> Logic for Ram<T, A> {
    fn update(&mut self) {
        if self.read.val() {
            let collides = self.write.val() && self.write_address.val() == self.read_address.val();
            self.read_data.next = if collides {
                JUNK.into()
            } else {
                self.words[self.read_address.val().index()]
            };
        }
        if self.write.val() {
            self.words[self.write_address.val().index()] = self.write_data.val();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        // Without the attribute, yosys builds logic to define the collision.
        Verilog::Custom(
            declaration::<T>("(* no_rw_check *) ", self.words.len())
                + &initialisation(&self.words)
                + "always @(posedge clock) if (read) read_data <= words[read_address];\n\
                   always @(posedge clock) if (write) words[write_address] <= write_data;",
        )
    }
}

clocked_block!(
    Ram<T, A>, [T: Synth + From<u64>, const A: usize],
    inputs: [read, read_address, write, write_address, write_data], output: read_data
);

/// 2^`A` constant words. `data` follows `address` by a clock.
pub struct Rom<T: Synth, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, U<A>>,
    pub data: Signal<Out, T>,
    words: Vec<T>,
    edge: Edge,
}

impl<T: Synth, const A: usize> Rom<T, A> {
    pub fn new(contents: impl IntoIterator<Item = T>) -> Self {
        let mut words: Vec<T> = contents.into_iter().collect();
        assert!(words.len() <= 1 << A, "the contents do not fit the ROM");
        words.resize(1 << A, T::default());
        Self {
            clock: Signal::default(),
            address: Signal::default(),
            data: Signal::default(),
            words,
            edge: Edge::default(),
        }
    }
}

impl<T: Synth, const A: usize> Logic for Rom<T, A> {
    fn update(&mut self) {
        self.data.next = self.words[self.address.val().index()];
    }

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            declaration::<T>("", self.words.len())
                + &initialisation(&self.words)
                + "always @(posedge clock) data <= words[address];",
        )
    }
}

clocked_block!(Rom<T, A>, [T: Synth, const A: usize], inputs: [address], output: data);

/// Up to 2^14 words that are written or read in each clock, as the UP5K's SPRAM requires. Address
/// bits beyond its size are ignored. It powers up undefined, and so is `read_data` after a write.
pub struct SinglePortRam<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, U<14>>,
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, T>,
    pub read_data: Signal<Out, T>,
    words: Vec<T>,
    edge: Edge,
}

impl<T: Synth + From<u64>> SinglePortRam<T> {
    pub fn new(address_bits: u8) -> Self {
        Self {
            clock: Signal::default(),
            address: Signal::default(),
            write: Signal::default(),
            write_data: Signal::default(),
            read_data: Signal::default(),
            words: vec![JUNK.into(); 1 << address_bits],
            edge: Edge::default(),
        }
    }
}

impl<T: Synth + From<u64>> Logic for SinglePortRam<T> {
    fn update(&mut self) {
        let at = self.address.val().index() & (self.words.len() - 1);
        if self.write.val() {
            (self.words[at], self.read_data.next) = (self.write_data.val(), JUNK.into());
        } else {
            self.read_data.next = self.words[at];
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let word = format!("words[address[{}:0]]", self.words.len().ilog2() - 1);
        Verilog::Custom(format!(
            "{}always @(posedge clock) if (write) {word} <= write_data; else read_data <= {word};",
            declaration::<T>("", self.words.len())
        ))
    }
}

clocked_block!(SinglePortRam<T>, [T: Synth + From<u64>], inputs: [address, write, write_data], output: read_data);
