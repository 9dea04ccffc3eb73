# Text as files deliver it: encodings, blanks, and values that are not categories at all.

# Bytes that are not UTF-8 are read as Latin-1. A wrong guess changes how a label prints, never
# which rows share it.
as_utf8 <- function(text) {
  unmarked <- !is.na(text) & Encoding(text) != "latin1"
  is_valid <- validUTF8(text)
  Encoding(text[unmarked & is_valid]) <- "UTF-8"
  Encoding(text[unmarked & !is_valid]) <- "latin1"
  enc2utf8(text)
}

clean_text <- function(text) {
  text <- as_utf8(text)
  replace(text, !grepl("[^[:space:]\u00a0]", text), NA)
}

# Accents can be composed or not, and R writes some round numbers with an exponent.
has_variants <- function(text) {
  grepl("[^ -~]|[0-9]e[-+][0-9]", text, perl = TRUE, useBytes = TRUE)
}

# One spelling for all the ways of writing a level.
level_key <- function(text) {
  has_exponent <- grepl("^-?[0-9](\\.[0-9]+)?e[-+][0-9]{2}$", text)
  text[has_exponent] <- vapply(
    as.double(text[has_exponent]), format, "",
    scientific = FALSE, digits = 15, decimal.mark = "."
  )
  utf8::utf8_normalize(text)
}

match_levels <- function(text, levels) {
  known <- match(text, levels)
  if (anyNA(known)) known[is.na(known)] <- match(level_key(text[is.na(known)]), level_key(levels))
  known
}

are_blank <- function(values) {
  if (!is_text(values)) {
    return(is.na(values))
  }
  seen <- unique(values)
  is.na(clean_text(as.character(seen)))[match(values, seen)]
}

fold_text <- function(text) {
  tolower(trimws(text, whitespace = "[\\h\\v]"))
}

missing_markers <- c("n/a", "na", "#n/a", "nan", "null", "-", "--", ".", "?", "missing", "#value!")

looks_numeric <- function(text) {
  signs <- "[-+\u2212(]?[$\u00a3\u20ac\u00a5]? ?-?"
  digits <- "([0-9][0-9.,' \u00a0\u202f]*|[.,][0-9]+)(e[-+]?[0-9]+)?"
  grepl(paste0("^", signs, digits, " ?[%$\u00a3\u20ac)]?$"), fold_text(text))
}

# A few levels such as "5 mg" may be doses, but many with one unit are measurements.
without_unit <- function(levels) {
  unit <- "(?<=[0-9]) ?[[:alpha:]]+$"
  units <- regmatches(levels, regexpr(unit, levels, perl = TRUE))
  if (length(units) > 12 && all(units == units[1])) sub(unit, "", levels, perl = TRUE) else levels
}

# A factor was made on purpose, so plain digits and a few mixed labels such as "3+" may be its
# levels.
check_not_numbers <- function(levels, counts, name, is_factor) {
  numeric <- looks_numeric(without_unit(levels))
  marker <- fold_text(levels) %in% missing_markers
  share <- max(sum(counts[numeric]) / sum(counts[!marker]), sum(numeric) / sum(!marker))
  if (!any(numeric) || share <= 0.8) {
    return(invisible())
  }
  is_plain <- grepl("^-?[0-9]*\\.?[0-9]+(e[-+]?[0-9]+)?$", levels)
  is_deliberate <- all(is_plain) || (!any(marker) && all(is_plain[numeric]) && length(levels) <= 12)
  if (is_factor && is_deliberate) {
    return(invisible())
  }
  fail(
    "data",
    paste0(
      ticked(name), " holds numbers stored as text, such as ",
      listed(quoted(utils::head(levels[order(numeric, is_plain)], 3))), "."
    ),
    paste(
      "Convert it to numbers: set `dec` for decimal commas and `na.strings` for missing values",
      "when reading, and strip currency signs and spaces. If the values are codes, use `factor()`."
    )
  )
}

is_id_like <- function(levels, counts) {
  length(levels) >= 20 && length(levels) > 0.8 * sum(counts)
}

check_categories <- function(levels, counts, name, is_factor) {
  is_date <- grepl("^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T].*)?$", levels)
  is_dated <- all(is_date) || (is_id_like(levels, counts) && all(looks_like_date(levels)))
  if (!is_factor && length(levels) > 12 && is_dated) {
    fail(
      "data", paste0(ticked(name), " holds dates stored as text, such as ", quoted(levels[1]), "."),
      "Convert it with `as.Date()`, or with `factor()` if each date is a category."
    )
  }
  if (!all(looks_like_date(levels))) check_not_numbers(levels, counts, name, is_factor)
  if (is_id_like(levels, counts)) {
    fail(
      "data",
      paste0(
        ticked(name), " is different in nearly every row (", listed(quoted(levels), 3),
        "), like an id."
      ),
      "Leave it out of the covariates, for example with `. - id` in the formula."
    )
  }
  check_near_levels(levels, name)
}
