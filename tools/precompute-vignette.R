# Computes the e-mail vignette from the real data, with the installed ptcate. Run it from the root.

withr::with_dir("vignettes", {
  unlink(Sys.glob("figures/hillstrom-*"))
  knitr::opts_chunk$set(error = FALSE)
  invisible(knitr::knit("hillstrom.Rmd.orig", "hillstrom.Rmd", quiet = TRUE))
})
