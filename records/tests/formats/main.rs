//! Every format, through the public interface.

mod arrays;
mod damage;
mod edf;
mod exporters;
mod lead_off;
mod live;
mod peers;
mod public_data;
mod round_trip;
mod serial_logs;
mod stored;
mod support;
mod text;
mod times;
mod wfdb;
mod writing;
