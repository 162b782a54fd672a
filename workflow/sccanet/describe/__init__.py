"""Groups of genes → result tables, by one path for modules and programmes."""
