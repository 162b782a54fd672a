"""The paper, regenerated: its simulation, its real-data tables, and their figures."""
