"""How results and intermediate files are stored, and how earlier formats are opened."""
