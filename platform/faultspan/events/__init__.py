"""From stored files to records, events and locations."""
