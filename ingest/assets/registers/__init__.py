"""Line registers: a reader per format yields segments, which ``assembly`` joins into lines."""
