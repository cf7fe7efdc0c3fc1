"""The viewer in a browser: `actorsim view`, `--animate`, and `animate` for notebooks.

A replication is recorded in Python (`recording`), and played by the code in page/.
"""
