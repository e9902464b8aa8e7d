"""Arrays in source code: C and C++, Rust, Verilog and SystemVerilog, VHDL, MATLAB and Python."""
