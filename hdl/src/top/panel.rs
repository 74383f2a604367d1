//! The reset and the LEDs.

use crate::Design;
use crate::parts::*;

/// `reset` lasts 128 clocks beyond power-up or the button, as an iCE40's block RAM wakes a few
/// microseconds after its logic. `led_alive` blinks about once a second.
#[derive(LogicBlock)]
pub struct Panel {
    pub clock: Signal<In, Clock>,
    /// The pin, already synchronised.
    pub button: Signal<In, Bit>,
    pub running: Signal<In, Bit>,
    pub trouble: Signal<In, Bit>,
    pub reset: Signal<Out, Bit>,
    pub led_alive: Signal<Out, Bit>,
    pub led_streaming: Signal<Out, Bit>,
    pub led_fault: Signal<Out, Bit>,
    /// The reset borrows its low bits.
    uptime: Reg<U<27>>,
    awake: Reg<Bit>,
    streaming: Reg<Bit>,
    fault: Reg<Bit>,
    blink_bit: Constant<U<5>>,
    button_low: Constant<Bit>,
    alive_low: Constant<Bit>,
    streaming_low: Constant<Bit>,
    fault_low: Constant<Bit>,
}

impl Panel {
    pub fn new(design: &Design) -> Self {
        let low = |pin| Constant::new(design.is_active_low(pin));
        with_defaults!(Self {
            blink_bit: Constant::new(U::new((design.clock_hz / 4 * 3).ilog2().into())),
            button_low: low("reset_button"),
            alive_low: low("led_alive"),
            streaming_low: low("led_streaming"),
            fault_low: low("led_fault");
            clock, button, running, trouble, reset, led_alive, led_streaming, led_fault, uptime, awake, streaming, fault
        })
    }
}

impl Logic for Panel {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, uptime, awake, streaming, fault);
        if self.button.val() != self.button_low.val() {
            self.uptime.d.next = 0.into();
            self.awake.d.next = false;
        } else {
            self.uptime.d.next = self.uptime.q.val() + 1;
            self.awake.d.next = self.awake.q.val() || self.uptime.q.val().get_bit(7);
        }
        self.streaming.d.next = self.awake.q.val() && self.running.val();
        self.fault.d.next = self.awake.q.val() && self.trouble.val();

        self.reset.next = !self.awake.q.val();
        self.led_alive.next =
            self.uptime.q.val().get_bit(self.blink_bit.val().index()) != self.alive_low.val();
        self.led_streaming.next = self.streaming.q.val() != self.streaming_low.val();
        self.led_fault.next = self.fault.q.val() != self.fault_low.val();
    }
}
