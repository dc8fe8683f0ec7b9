"""The second step: find each record's terminal, or leave it in the inbox."""
