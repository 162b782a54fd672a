"""Result tables, and how they and the intermediate files are stored."""
