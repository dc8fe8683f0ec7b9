"""A small fictional grid with simulated faults, for `faultspan serve --demo`."""
