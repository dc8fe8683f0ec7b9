"""The record viewer: any channel of any record, with every end on one time axis."""
