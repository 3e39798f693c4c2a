"""Converting many lines into one folder.

The calling process alone reads and writes the user's files. A worker is sent a line's values and sends
back the bytes of its outputs, so a cluster needs no shared disk, and a lost worker leaves no partial file.
"""
