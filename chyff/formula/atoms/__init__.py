"""The kinds of atom. Each file has the fields of its kind, its value, its encoding and its spellings.

FORM and Mathematica files define s_I, chains, traces and n(α) whatever they hold, in one piece that their
exporters keep. Every other definition in an exported file is a `Preamble` of the atom that needs it.
"""
