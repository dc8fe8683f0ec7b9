"""What could not be read, matched or mapped."""
