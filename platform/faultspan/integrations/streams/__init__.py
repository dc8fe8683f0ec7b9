"""Live C37.118 streams, watched for faults. docs/streams.md describes them."""
