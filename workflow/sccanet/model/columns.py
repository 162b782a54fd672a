"""Each result table's name and columns. Both only ever grow."""

_LINES = {
    "modules": "module gene symbol q_value sign membership stability hub_rank "
    "transcription_factor description",
    "module_summary": "module size q_value evidence variance_explained stability hub hub_symbol "
    "programme flag",
    "edges": "gene1 gene2 weight correlation sign module",
    "eigengenes": "sample condition",
    "traits": "module trait test effect highest conditions p_value p_adjusted adjusted_for "
    "within note",
    "contrasts": "module trait level reference estimate lower upper p_value p_adjusted within note",
    "gene_traits": "gene symbol trait test effect p_value p_adjusted within",
    "expanded": "module gene symbol test variance_explained q_value own_module",
    "enrichment": "module term name overlap module_size term_size background fold_enrichment "
    "p_value p_adjusted genes symbols redundant_with source",
    "preservation": "module shared_genes correlation z_score p_value p_adjusted note",
    "comparison": "module group correlation p_value p_adjusted pattern",
    "cell_scores": "cell",
    "programmes": "programme gene symbol membership sign transcription_factor description",
    "programme_summary": "programme size hubs hub_symbols modules term name p_adjusted "
    "variance_explained core_module support supported title transcription_factors",
    "genes": "gene symbol analysed reason module programmes nearest_module correlation "
    "transcription_factor description",
}
FOR_BOTH = ("eigengenes", "traits", "contrasts", "enrichment", "preservation", "comparison")
_LINES |= {f"programme_{name}": _LINES[name].replace("module", "programme") for name in FOR_BOTH}
COLUMNS = {name: line.split() for name, line in _LINES.items()}
