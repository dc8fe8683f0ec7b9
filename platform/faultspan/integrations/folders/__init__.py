"""Folders and network shares whose new files are taken in as uploads. See docs/folders.md."""
