"""The HTML report, its plots and the network diagram."""
