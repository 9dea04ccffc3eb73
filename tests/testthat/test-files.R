trial <- transform(make_trial(), score = round(score, 3), y = round(y, 3))
levels(trial$region) <- c("nord", "c\u00f4te", "\u00eele")
reference <- quick_fit(trial)

write_bytes <- function(lines, encoding = "UTF-8", eol = "\n", env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  writeBin(iconv(paste0(enc2utf8(lines), eol, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], path)
  path
}

as_lines <- function(data, sep = ",", dec = ".") {
  cells <- lapply(data, function(column) if (is.double(column)) sub(".", dec, column, fixed = TRUE) else as.character(column))
  cells <- lapply(cells, function(text) ifelse(grepl(sep, text, fixed = TRUE), paste0("\"", text, "\""), text))
  c(paste(names(data), collapse = sep), do.call(paste, c(cells, sep = sep)))
}

test_that("saved tables give the clean fit, or a message that names the cause", {
  skip_if_not_installed("readr")
  skip_if_not_installed("data.table")
  skip_if_not(l10n_info()$`UTF-8`)
  lines <- as_lines(trial)
  files <- list(
    write_bytes(lines, eol = "\r\n"), write_bytes(c(paste0("\ufeff", lines[1]), lines[-1])), write_bytes(lines, "latin1"),
    write_bytes(c(lines, ",,,,,", ",,,,,")), write_bytes(as_lines(trial, ";")), write_bytes(as_lines(trial, "\t")),
    write_bytes(as_lines(trial, ",", ",")), write_bytes(c(lines[1], gsub(",", ", ", lines[-1]))), write_bytes(as_lines(trial, ";", ","))
  )
  readers <- list(
    function(path) read.csv(path, row.names = NULL), function(path) read.csv(path, stringsAsFactors = TRUE, row.names = NULL),
    function(path) readr::read_csv(path, show_col_types = FALSE, progress = FALSE), function(path) data.table::fread(path, fill = TRUE)
  )
  for (i in seq_along(files)) {
    for (read in readers) {
      data <- tryCatch(suppressWarnings(read(files[[i]])), error = function(error) NULL)
      if (is.null(data)) next
      fit <- tryCatch(suppressMessages(quick_fit(data)), ptcate_error_data = conditionMessage)
      if (i > 4 && is.character(fit)) {
        expect_match(fit, "wrong separator|numbers stored as text")
      } else if (i == 7 && !is.character(data$y) && max(data$y) > 100) {
        # readr has already taken the decimal commas for thousands separators.
        next
      } else {
        expect_equal(predict(fit)[1:400], predict(reference), tolerance = 1e-6)
      }
    }
  }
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
  recency = c(3L, 12L), history_segment = hillstrom_levels$history_segment[c(1, 7)], history = c(35.5, 1204.25), mens = 0:1,
  womens = 1:0, zip_code = c("Urban", "Rural"), newbie = 0L, channel = c("Web", "Phone"), segment = c("No E-Mail", "Mens E-Mail"),
  visit = 0:1, conversion = 0:1, spend = c(0, 19.99)
)

test_that("hillstrom() reads a copy however it was saved", {
  lines <- as_lines(emails)
  clean <- hillstrom(write_bytes(lines))
  expect_identical(lapply(clean, as.vector), as.list(emails))
  files <- list(
    write_bytes(as_lines(emails, ";", ",")), write_bytes(as_lines(emails, "\t"), "UTF-16LE", "\r\n"), write_bytes(as_lines(emails, "|"), eol = "\r"),
    write_bytes(c(paste0("\ufeff", lines[1]), lines[-1])), write_bytes(toupper(lines)), write_bytes(as_lines(rev(emails))),
    write_bytes(c("Export d\u00e9cembre", "", lines[1:2], ",,,,,,,,,,,", lines[3], ""), "latin1"), write_bytes(sub("Web", " web  ", lines)),
    write_bytes(paste0(lines, ",,"))
  )
  for (file in files) expect_identical(hillstrom(file), clean)
})

test_that("hillstrom() names what is wrong with a file", {
  lines <- as_lines(emails)
  expect_error(hillstrom(write_bytes(sub("Web", "Fax", lines))), "Row 1 has \"Fax\" in the column `channel`", class = "ptcate_error_file")
  expect_error(hillstrom(write_bytes(sub("1204.25", "\"1,204\"", lines))), "thousands", class = "ptcate_error_file")
  expect_error(hillstrom(write_bytes(as_lines(emails[-3]))), "`history`", class = "ptcate_error_file")
  expect_error(hillstrom(write_bytes(c(lines, "3,2"))), "Row 3", class = "ptcate_error_file")
  for (path in c(write_bytes(lines[1]), write_bytes(""), tempfile())) expect_error(hillstrom(path), class = "ptcate_error_file")
})

test_that("hillstrom() looks in PTCATE_DATA", {
  folder <- withr::local_tempdir()
  file.copy(write_bytes(as_lines(emails)), file.path(folder, "hillstrom.csv"))
  withr::local_envvar(PTCATE_DATA = folder)
  expect_identical(hillstrom()$spend, emails$spend)
})
