"""Backups that open on either database, with either file store, and in any later version.

Rows are read and written through the models of the migrations that the source had applied, never
today's. A restore builds that schema, loads the rows, and then migrates them like any upgrade.
So a released migration must never be edited, squashed or removed.
"""
