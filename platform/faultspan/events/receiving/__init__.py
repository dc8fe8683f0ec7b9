"""The first step: accept files, pair their halves, and read them into records."""
