"""Crews, the orders that send them to faults, and what they find."""
