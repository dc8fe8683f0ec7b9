"""Line files, line registers and tower lists."""
