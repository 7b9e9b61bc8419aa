"""XCSP3, the XML format of the constraint solver competitions."""
