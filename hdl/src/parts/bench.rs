//! Clocks a block in a test.

use super::*;

pub fn settle(block: &mut impl Block) {
    assert!(
        rust_hdl_core::prelude::simulate(block, 100),
        "the logic does not settle"
    );
}

/// Settles the inputs, gives one rising edge, and settles again.
macro_rules! tick {
    ($block:expr) => {
        for clk in [false, true] {
            $block.clock.next = Clock { clk };
            crate::parts::bench::settle(&mut $block);
        }
    };
}

/// Ticks until a condition holds, and gives the number of ticks.
macro_rules! tick_until {
    ($block:expr, $condition:expr) => {{
        let mut ticks = 0;
        crate::parts::bench::settle(&mut $block);
        while !$condition {
            tick!($block);
            ticks += 1;
            assert!(
                ticks < 100_000,
                "{} never came true",
                stringify!($condition)
            );
        }
        ticks
    }};
}

/// Sends `$inputs` through a block's valid/ready ports under seeded random stalls on both sides.
/// `$offer` puts an input on the ports, or is told by `None` that there are no more. Returns what
/// `$read` saw of each output up to `$done`, and checks that a stalled output holds.
macro_rules! stream {
    ($block:ident, $inputs:expr, |$input:ident| $offer:expr, $read:expr, until $done:expr) => {{
        let mut random = fastrand::Rng::with_seed(11);
        let mut inputs = $inputs.into_iter().peekable();
        let (mut outputs, mut stalled) = (Vec::new(), None);
        for clock in 0.. {
            assert!(clock < 2_000_000, "the stream does not end");
            let $input = inputs.peek().copied();
            $block.in_valid.next = $input.is_some() && random.bool();
            $block.out_ready.next = random.bool() && clock % 512 < 400;
            $offer;
            crate::parts::bench::settle(&mut $block);
            let output = $block.out_valid.val().then(|| $read);
            assert!(
                stalled.is_none() || stalled == output,
                "a stalled output changed"
            );
            stalled = output.filter(|_| !$block.out_ready.next);
            outputs.extend(output.filter(|_| $block.out_ready.next));
            if $input.is_none() && output.is_none() && $done {
                break;
            }
            if $block.in_valid.next && $block.in_ready.val() {
                inputs.next();
            }
            tick!($block);
        }
        outputs
    }};
}

pub(crate) use {stream, tick, tick_until};
