"""The dispatcher's pages: orders, crews and the quick form."""
