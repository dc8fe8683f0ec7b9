"""From samples to phasors: filters, stages, alignment, classification and data checks."""
