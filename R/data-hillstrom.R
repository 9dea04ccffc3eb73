hillstrom_url <- paste0(
  "http://www.minethatdata.com/",
  "Kevin_Hillstrom_MineThatData_E-MailAnalytics_DataMiningChallenge_2008.03.20.csv"
)
hillstrom_sha256 <- "0e5893329d8b93cefecc571777672028290ab69865718020c78c7284f291aece"

#' Hillstrom's e-mail experiment
#'
#' Reads the MineThatData experiment (Kevin Hillstrom, 2008), in which 64,000 customers were
#' randomly sent an e-mail about men's goods, one about women's goods, or none. The file does not
#' come with the package. It is read from `path`, else from `hillstrom.csv` in the folder that the
#' environment variable `PTCATE_DATA` names, else from your cache (`tools::R_user_dir("ptcate",
#' "cache")`). Failing those, it is downloaded to the cache and its checksum verified.
#'
#' @param path String: a CSV file, or the folder that holds `hillstrom.csv`.
#' @return A data frame with eight covariates (`recency`, `history_segment`, `history`, `mens`,
#'   `womens`, `zip_code`, `newbie`, `channel`), the arm `segment`, and three outcomes (`visit`,
#'   `conversion`, `spend`). Never use one outcome as a covariate for another.
#' @examples
#' # Without a local copy, hillstrom() would download 4 MB.
#' if (file.exists(file.path(Sys.getenv("PTCATE_DATA"), "hillstrom.csv"))) {
#'   emails <- hillstrom()
#'   tapply(emails$visit, emails$segment, mean)
#' }
#' @export
hillstrom <- function(path = NULL) {
  if (!is.null(path) && !is_string(path)) fail_argument("path", "one file name", path)
  if (!is.null(path) && dir.exists(path)) path <- file.path(path, "hillstrom.csv")
  path <- path %||% find_hillstrom()
  if (!file.exists(path)) {
    fail(
      "file", paste0("There is no file ", encodeString(path, quote = "\""), "."),
      "Check `path`, or leave it out to download the data."
    )
  }
  fields <- tryCatch(
    utils::read.csv(path, colClasses = "character", fileEncoding = "UTF-8-BOM"),
    error = function(error) NULL, warning = function(warning) NULL
  )
  list2DF(lapply(rlang::set_names(names(hillstrom_levels)), hillstrom_column, fields))
}

find_hillstrom <- function() {
  folder <- Sys.getenv("PTCATE_DATA")
  if (nzchar(folder) && file.exists(file.path(folder, "hillstrom.csv"))) {
    return(file.path(folder, "hillstrom.csv"))
  }
  cached_download(
    getOption("ptcate.hillstrom_url", hillstrom_url),
    file.path(tools::R_user_dir("ptcate", "cache"), "hillstrom.csv"), hillstrom_sha256
  )
}

# The download gets its final name only once its checksum is right, and only then replaces a
# cached copy.
cached_download <- function(url, path, sha256) {
  if (file.exists(path) && cli::hash_file_sha256(path) == sha256) {
    return(path)
  }
  dir.create(dirname(path), recursive = TRUE, showWarnings = FALSE)
  partial <- withr::local_tempfile(tmpdir = dirname(path))
  remedy <- "Try again, or download the file yourself and give its `path`."
  withr::local_options(timeout = max(300, getOption("timeout")))
  note("download", paste0("Downloading ", url, " to ", dirname(path), "."))
  problem <- tryCatch(
    utils::download.file(url, partial, mode = "wb", quiet = TRUE),
    warning = identity,
    error = identity
  )
  if (inherits(problem, "condition")) {
    fail("download", paste0("The download failed: ", conditionMessage(problem)), remedy)
  }
  if (cli::hash_file_sha256(partial) != sha256) {
    fail(
      "download",
      paste0("The file from ", url, " has the wrong checksum: it is cut short or altered."), remedy
    )
  }
  if (!file.rename(partial, path)) {
    fail("download", paste0("The cache ", dirname(path), " cannot be written."), remedy)
  }
  path
}

# The allowed values of each column; NULL for an amount. "Surburban" is the source's spelling.
hillstrom_levels <- list(
  recency = 1:12,
  history_segment = c(
    "1) $0 - $100", "2) $100 - $200", "3) $200 - $350", "4) $350 - $500", "5) $500 - $750",
    "6) $750 - $1,000", "7) $1,000 +"
  ),
  history = NULL, mens = 0:1, womens = 0:1, zip_code = c("Rural", "Surburban", "Urban"),
  newbie = 0:1,
  channel = c("Multichannel", "Phone", "Web"),
  segment = c("No E-Mail", "Mens E-Mail", "Womens E-Mail"),
  visit = 0:1, conversion = 0:1, spend = NULL
)

hillstrom_column <- function(name, fields) {
  text <- fields[[name]]
  levels <- hillstrom_levels[[name]]
  values <- if (is.null(levels)) suppressWarnings(as.double(text)) else levels[match(text, levels)]
  is_bad <- is.na(values) | is.infinite(values)
  if (length(values) == 0 || any(is_bad)) {
    found <- if (any(is_bad)) quoted(text[is_bad][1]) else "nothing"
    fail(
      "file", paste0("The file has ", found, " in the column ", ticked(name), "."),
      "Give the file as it was published, not saved by a spreadsheet, or leave out `path`."
    )
  }
  if (is.character(levels)) factor(values, levels) else values
}
