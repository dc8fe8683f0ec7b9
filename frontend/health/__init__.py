"""Whether faultspan itself is working: the health page, and the banner on the board."""
