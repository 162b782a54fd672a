# Rscript consensus.R FOLDER OUT.tsv SMALLEST: WGCNA's consensus modules of a folder's two data sets.
suppressPackageStartupMessages(library(WGCNA))
arguments <- commandArgs(trailingOnly = TRUE)
tables <- lapply(c("expression.tsv.gz", "second.tsv.gz"), function(name) {
  as.matrix(read.delim(file.path(arguments[1], name), row.names = 1, check.names = FALSE))
})
genes <- Reduce(intersect, lapply(tables, function(own) rownames(own)[apply(own, 1, sd) > 0]))
sets <- lapply(tables, function(own) list(data = t(own[genes, ])))
smallest <- as.integer(arguments[3])
found <- blockwiseConsensusModules(
  sets, numericLabels = TRUE, nThreads = 2, minModuleSize = smallest,
  deepSplit = if (smallest < 20) 4 else 2, mergeCutHeight = if (smallest < 20) 0.05 else 0.15,
  saveIndividualTOMs = FALSE, useDiskCache = FALSE
)
members <- data.frame(module = found$colors, gene = genes)
write.table(subset(members, module > 0), arguments[2], sep = "\t", row.names = FALSE, quote = FALSE)
