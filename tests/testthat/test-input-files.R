trial <- transform(make_trial(), score = round(score, 3), y = round(y, 3))
levels(trial$region) <- c("nord", "c\u00f4te", "\u00eele")
reference <- quick_fit(trial)

write_bytes <- function(lines, encoding = "UTF-8", eol = "\n", env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  writeBin(
    iconv(paste0(enc2utf8(lines), eol, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], path
  )
  path
}

as_lines <- function(data, sep = ",", dec = ".") {
  cells <- lapply(data, function(column) {
    if (is.double(column)) sub(".", dec, column, fixed = TRUE) else as.character(column)
  })
  cells <- lapply(cells, function(text) {
    ifelse(grepl(sep, text, fixed = TRUE), paste0("\"", text, "\""), text)
  })
  c(paste(names(data), collapse = sep), do.call(paste, c(cells, sep = sep)))
}

test_that("saved tables give the clean fit, or a message that names the cause", {
  skip_if_not_installed("readr")
  skip_if_not_installed("data.table")
  skip_if_not(l10n_info()$`UTF-8`)
  lines <- as_lines(trial)
  readers <- list(
    base = function(path) read.csv(path, row.names = NULL),
    factors = function(path) read.csv(path, stringsAsFactors = TRUE, row.names = NULL),
    readr = function(path) readr::read_csv(path, show_col_types = FALSE, progress = FALSE),
    fread = function(path) data.table::fread(path, fill = TRUE)
  )
  expect_read <- function(path, readers, cause = "^same$") {
    for (read in readers) {
      data <- suppressWarnings(read(path))
      outcome <- tryCatch(
        all.equal(predict(suppressMessages(quick_fit(data)))[1:400], predict(reference), 1e-6),
        ptcate_error_data = conditionMessage
      )
      expect_match(if (isTRUE(outcome)) "same" else outcome, cause)
    }
  }
  expect_read(write_bytes(lines, eol = "\r\n"), readers)
  expect_read(write_bytes(c(paste0("\ufeff", lines[1]), lines[-1])), readers)
  # read.csv() itself refuses Latin-1 unless told.
  readers_of_latin1 <- c(readers[3:4], function(path) read.csv(path, fileEncoding = "latin1"))
  expect_read(write_bytes(lines, "latin1"), readers_of_latin1)
  expect_read(write_bytes(c(lines, ",,,,,", ",,,,,")), readers)
  expect_read(write_bytes(c(lines[1], gsub(",", ", ", lines[-1]))), readers)
  for (sep in c(";", "\t")) {
    expect_read(write_bytes(as_lines(trial, sep)), readers[1:3], "wrong separator")
    expect_read(write_bytes(as_lines(trial, sep)), readers["fread"])
  }
  # readr takes a decimal comma for a thousands separator, which leaves nothing to detect.
  expect_read(write_bytes(as_lines(trial, ",", ",")), readers[-3], "^same$|numbers stored as text")
  expect_read(write_bytes(as_lines(trial, ";", ",")), list(read.csv2))
})

test_that("Stata and SPSS files give the clean fit", {
  skip_if_not_installed("haven")
  path <- withr::local_tempfile()
  expect_same_fit(quick_fit(haven::read_dta({
    haven::write_dta(trial, path)
    path
  })), reference, trial, trial)
  haven::write_sav(trial, path)
  expect_identical(predict(reference, haven::read_sav(path)), predict(reference, trial))
})

test_that("a byte-order mark left in a name is named", {
  names(trial)[1] <- "X.U.FEFF.age"
  expect_error(predict(reference, trial), "byte-order mark", class = "ptcate_error_data")
})

# Made-up rows in the experiment's layout.
emails <- data.frame(
  recency = c(3L, 12L), history_segment = hillstrom_levels$history_segment[c(1, 7)],
  history = c(35.5, 1204.25), mens = 0:1,
  womens = 1:0, zip_code = c("Urban", "Rural"), newbie = 0L, channel = c("Web", "Phone"),
  segment = c("No E-Mail", "Mens E-Mail"),
  visit = 0:1, conversion = 0:1, spend = c(0, 19.99)
)

test_that("hillstrom() reads the published layout, and names what is wrong with another", {
  lines <- as_lines(emails)
  expect_identical(lapply(hillstrom(write_bytes(lines, eol = "\r\n")), as.vector), as.list(emails))
  faults <- list(
    "\"Fax\" in the column `channel`" = sub("Web", "Fax", lines),
    "`history`" = as_lines(emails[-3]), "\"Inf\"" = sub("35.5", "Inf", lines),
    "\"1,204\"" = sub("1204.25", "\"1,204\"", lines), "spreadsheet" = as_lines(emails, ";", ","),
    "`history_segment`" = c(lines, "3,2"), "nothing" = lines[1], "`recency`" = ""
  )
  for (cause in names(faults)) {
    expect_error(hillstrom(write_bytes(faults[[cause]])), cause, class = "ptcate_error_file")
  }
  expect_error(hillstrom(tempfile()), "no file", class = "ptcate_error_file")
})

test_that("hillstrom() looks in PTCATE_DATA", {
  folder <- withr::local_tempdir()
  file.copy(write_bytes(as_lines(emails)), file.path(folder, "hillstrom.csv"))
  withr::local_envvar(PTCATE_DATA = folder)
  expect_identical(hillstrom()$spend, emails$spend)
})
