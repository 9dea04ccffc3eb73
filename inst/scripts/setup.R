# Installs ptcate from the source tree at `root`, with whatever it needs. Uses base R alone.

# The packages in some fields of DESCRIPTION, each with its least version.
requirements <- function(root, fields) {
  listed <- read.dcf(file.path(root, "DESCRIPTION"), fields)
  entries <- trimws(unlist(strsplit(listed[!is.na(listed)], ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[) ]", "", entries), "0.0")
  setNames(versions, sub("[ (].*", "", entries))
}

lacking <- function(required) {
  is_met <- function(name, version) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= version
  }
  unique(names(required)[!mapply(is_met, names(required), required)])
}

writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
  .libPaths()[1]
}

cores <- function() {
  max(parallel::detectCores(), 1, na.rm = TRUE)
}

# Compiles on all cores and without debugging symbols, on top of the user's own settings.
compile_quickly <- function() {
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", cores()))
  own <- unlist(lapply(tools::makevars_user(), readLines))
  standards <- c("CFLAGS", "CXXFLAGS", paste0("CXX", c(11, 14, 17), "FLAGS"))
  path <- tempfile()
  writeLines(c(own, paste(standards, "+= -g0")), path)
  Sys.setenv(R_MAKEVARS_USER = path)
}

# Leaves alone whatever is new enough: the newest version of a package may need a newer R.
install_lacking <- function(required) {
  if (length(lacking(required)) > 0) {
    message("Installing from CRAN: ", toString(lacking(required)))
    repos <- getOption("repos")
    if (is.null(repos) || "@CRAN@" %in% repos) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    # fs, which testthat needs, otherwise stops where the system has no libuv headers.
    if (!nzchar(Sys.getenv("USE_BUNDLED_LIBUV"))) Sys.setenv(USE_BUNDLED_LIBUV = "1")
    utils::install.packages(lacking(required), writable_library(), Ncpus = cores())
  }
  if (length(lacking(required)) > 0) {
    absent <- toString(lacking(required))
    stop("Could not install ", absent, "; see the output above.", call. = FALSE)
  }
}

# Where the object files of these very sources are kept, so that they are compiled only once.
object_cache <- function(sources) {
  versions <- lapply(c("base", "Rcpp", "RcppEigen"), utils::packageDescription, fields = "Version")
  files <- c(list.files(sources, recursive = TRUE, full.names = TRUE), tools::makevars_user())
  summary <- tempfile()
  writeLines(c(R.version$platform, unlist(versions), tools::md5sum(files)), summary)
  file.path(tools::R_user_dir("ptcate", "cache"), "objects", tools::md5sum(summary))
}

copy_objects <- function(from, to) {
  objects <- list.files(from, "\\.o$", recursive = TRUE)
  for (folder in unique(dirname(file.path(to, objects)))) {
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  }
  all(suppressWarnings(file.copy(file.path(from, objects), file.path(to, objects))))
}

# Keeps one build. It appears whole or not at all.
keep_objects <- function(sources, cache) {
  unlink(dirname(cache), recursive = TRUE)
  partial <- paste0(cache, ".partial")
  if (copy_objects(sources, partial)) file.rename(partial, cache)
}

# Builds from a copy, so that the tree stays clean and no stale object file is linked.
install_ptcate <- function(root, library = writable_library()) {
  install_lacking(requirements(root, c("Imports", "LinkingTo")))
  copy <- file.path(tempfile(), "ptcate")
  dir.create(copy, recursive = TRUE)
  parts <- c("DESCRIPTION", "LICENSE", "NAMESPACE", "R", "inst", "man", "src")
  file.copy(file.path(root, parts), copy, recursive = TRUE, copy.mode = FALSE)
  sources <- file.path(copy, "src")
  unlink(list.files(sources, "\\.(o|so|dll)$", recursive = TRUE, full.names = TRUE))
  cache <- object_cache(sources)
  is_compiled <- dir.exists(cache) && copy_objects(cache, sources)

  message(if (is_compiled) "Installing ptcate." else "Compiling ptcate, which takes some minutes.")
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  log <- tempfile()
  arguments <- c("CMD", "INSTALL", "-l", shQuote(library), shQuote(copy))
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
    writeLines(utils::tail(readLines(log), 60))
    unlink(cache, recursive = TRUE)
    stop("ptcate did not install. It needs a C++17 compiler and make.", call. = FALSE)
  }
  if (!is_compiled) keep_objects(sources, cache)
}
