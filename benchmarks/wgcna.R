# Rscript wgcna.R FOLDER OUT.tsv: WGCNA's default analysis of a folder's condition means.
suppressPackageStartupMessages(library(WGCNA))
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.delim(file.path(arguments[1], "expression.tsv.gz"), row.names = 1, check.names = FALSE))
sheet <- read.delim(file.path(arguments[1], "samples.tsv"), colClasses = "character")
means <- sapply(split(sheet$sample, sheet$condition), function(own) rowMeans(table[, own, drop = FALSE]))
means <- means[rowSums(means != means[, 1]) > 0, ]
found <- blockwiseModules(t(means), numericLabels = TRUE, nThreads = 2)
members <- data.frame(module = found$colors, gene = rownames(means))
write.table(subset(members, module > 0), arguments[2], sep = "\t", row.names = FALSE, quote = FALSE)
