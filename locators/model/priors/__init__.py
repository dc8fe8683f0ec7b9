"""The table of assumptions: every number that is a belief about the world, a file to a subject.

Each entry is a constant under a comment that gives its unit in brackets, then its reason.
``python -m locators.model.priors`` prints them all as one table.
"""
