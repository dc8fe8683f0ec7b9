"""Pages that import and export lines and towers."""
