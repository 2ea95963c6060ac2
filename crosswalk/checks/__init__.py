"""Records and concepts to findings.

Each family of rules is a module, in which a rule's name, severity, wording and logic stand
together. Rules do no I/O; `run` feeds them, and `fix` turns their edits into PICA3.
"""
