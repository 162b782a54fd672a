"""Figures of an analysis. The paper's own figures are in `study`."""
