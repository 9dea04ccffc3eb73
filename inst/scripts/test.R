# Installs ptcate into a temporary library and runs its tests.
#   Rscript inst/scripts/test.R           those whose optional packages are installed
#   Rscript inst/scripts/test.R --all     all of them, after installing those packages
#   Rscript inst/scripts/test.R predict   the files whose names match

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
root <- normalizePath(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "..", ".."))
source(file.path(root, "inst", "scripts", "setup.R"))

compile_quickly()
arguments <- commandArgs(trailingOnly = TRUE)
suggested <- requirements(root, "Suggests")
install_lacking(c(requirements(root, c("Imports", "LinkingTo")), suggested["testthat"]))
optional <- suggested[!names(suggested) %in% c("knitr", "rmarkdown", "wooldridge")]
if ("--all" %in% arguments) {
  install_lacking(optional)
} else if (length(lacking(optional)) > 0) {
  message("Skipping what needs ", toString(lacking(optional)), ". `--all` installs them.")
}
scratch <- tempfile("library")
dir.create(scratch)
install_ptcate(root, scratch)

# Tests run in their own folder, where a relative path would point elsewhere.
data_folder <- Sys.getenv("PTCATE_DATA")
if (nzchar(data_folder)) Sys.setenv(PTCATE_DATA = normalizePath(data_folder, mustWork = FALSE))
Sys.setenv(NOT_CRAN = "true")
filter <- setdiff(arguments, "--all")
results <- as.data.frame(testthat::test_dir(
  file.path(root, "tests", "testthat"),
  filter = if (length(filter) > 0) paste(filter, collapse = "|"),
  package = "ptcate", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))

failed <- results$failed > 0 | results$error
skipped <- results$skipped & !failed
cat(
  sprintf("%d passed, %d failed, %d skipped\n", sum(!failed & !skipped), sum(failed), sum(skipped))
)
quit(status = as.integer(any(failed)))
