"""The last step: from an event's records to its locations."""
