"""Dialogs. None blocks: each is opened, and calls back with its answer."""
