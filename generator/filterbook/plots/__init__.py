"""From a response to plot records: views, sweeps, scales and thinning."""
