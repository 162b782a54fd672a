"""Our method: a small sparse CCA fit from every gene, then modules and programmes."""
