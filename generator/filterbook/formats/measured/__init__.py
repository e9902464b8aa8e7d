"""Tables of a response, from instruments and simulators."""
