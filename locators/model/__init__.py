"""The equations of a line, its instruments and its faults, shared by the fit and learning."""
