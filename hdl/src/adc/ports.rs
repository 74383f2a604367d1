//! What every front end has towards the core and towards the pins.

use crate::parts::*;

/// Declares the ports so that they appear in Verilog as those of the block that holds them.
macro_rules! ports {
    ($($(#[$doc:meta])* $name:ident: $signal:ty,)*) => {
        #[derive(Default)]
        pub struct Ports {
            $($(#[$doc])* pub $name: $signal,)*
        }

        impl Logic for Ports {
            fn update(&mut self) {}
        }

        impl Block for Ports {
            fn connect_all(&mut self) {}

            fn update_all(&mut self) {
                $(self.$name.update_all();)*
            }

            fn has_changed(&self) -> bool {
                $(self.$name.has_changed())||*
            }

            fn accept(&self, _: &str, probe: &mut dyn probe::Probe) {
                $(self.$name.accept(stringify!($name), probe);)*
            }
        }
    };
}

ports! {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    /// Samples are wanted. The three settings hold while it is high.
    enable: Signal<In, Bit>,
    /// A code from 0 to 6.
    rate: Signal<In, U<3>>,
    /// A code from 0 to 6.
    gain: Signal<In, U<3>>,
    test_signal: Signal<In, Bit>,
    /// `sample` is new, for this one clock.
    valid: Signal<Out, Bit>,
    sample: Signal<Out, S<24>>,
    lead_off: Signal<Out, Bit>,
    /// The chip does not answer as it should. It stays high until `enable` falls, so a run never
    /// goes on after a hole.
    fault: Signal<Out, Bit>,
    cs_n: Signal<Out, Bit>,
    sclk: Signal<Out, Bit>,
    din: Signal<Out, Bit>,
    reset_n: Signal<Out, Bit>,
    /// Synchronised, like the next two.
    dout: Signal<In, Bit>,
    drdy_n: Signal<In, Bit>,
    /// The amplifier says that an electrode is off.
    electrode_off: Signal<In, Bit>,
}

/// Makes a block with a field `ports` a front end, and lets it name them directly.
macro_rules! front_end {
    ($block:ty) => {
        impl super::FrontEnd for $block {}

        impl std::ops::Deref for $block {
            type Target = Ports;

            fn deref(&self) -> &Ports {
                &self.ports
            }
        }

        impl std::ops::DerefMut for $block {
            fn deref_mut(&mut self) -> &mut Ports {
                &mut self.ports
            }
        }
    };
}
pub(super) use front_end;
