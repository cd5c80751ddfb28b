"""The meaning of formulas: values of typed trees at given parameters."""
