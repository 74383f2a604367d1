//! Pin files, supported boards and the flow from Verilog to bitstream.
