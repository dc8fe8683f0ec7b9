"""What connects faultspan to other systems: each subpackage is a Django app."""
