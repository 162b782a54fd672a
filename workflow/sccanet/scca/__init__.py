"""The paper's method: Knorm, then plan, fit and select for each stage, then modules."""
