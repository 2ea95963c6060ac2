"""Files of mappings, and the GND as linked data: RDF, lobid's JSON, SSSOM and JSKOS.

Each of their syntaxes yields the same `claims`. What a file says about one concept may lie
anywhere in it, so `grouping` sorts them by concept. `interpreter` makes a record of each group.
"""
