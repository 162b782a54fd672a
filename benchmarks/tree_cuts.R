# Rscript tree_cuts.R FILE...: for each samples × genes file, R's two dynamic cuts, into FILE.labels.
suppressPackageStartupMessages(library(WGCNA))
for (file in commandArgs(trailingOnly = TRUE)) {
  distance <- TOMdist(adjacency(read.table(file), power = 6), verbose = 0)
  dendrogram <- hclust(as.dist(distance), method = "average")
  labels <- cbind(
    cutreeDynamic(dendrogram, minClusterSize = 5, method = "tree", deepSplit = TRUE),
    cutreeDynamic(dendrogram, minClusterSize = 5, distM = distance, verbose = 0)
  )
  write.table(labels, paste0(file, ".labels"), row.names = FALSE, col.names = FALSE)
}
