# Reduces any column to plain numbers, or to codes and their levels.

is_text <- function(values) {
  is.character(values) || is.factor(values)
}

# Removes wrappers that say nothing about the values. Factors and times keep their class.
unwrap <- function(values) {
  if (is.null(attributes(values))) {
    values
  } else if (inherits(values, "haven_labelled")) {
    unlabel(values)
  } else if (inherits(values, "integer64")) {
    check_package("bit64", "A column of class integer64")
    suppressWarnings(as.double(values))
  } else if (inherits(values, "POSIXlt")) {
    as.POSIXct(values)
  } else if (is.matrix(values) && ncol(values) == 1) {
    as.vector(values)
  } else {
    values
  }
}

# The same where values are told apart, not computed with: labels stay, and so do all digits.
category_values <- function(values) {
  if (is_long_code(values)) long_codes(values) else labelled_factor(values) %||% unwrap(values)
}

# R writes 15 digits of a double.
is_long_code <- function(values) {
  inherits(values, "integer64") && any(abs(unwrap(values)) >= 1e15, na.rm = TRUE)
}

long_codes <- function(values) {
  numbers <- unwrap(values)
  text <- as.character(values)
  first <- which(!duplicated(text) & !is.na(numbers))
  factor(text, text[first][order(numbers[first], text[first])])
}

check_atomic <- function(values, name) {
  is_supported <- typeof(values) %in% c("logical", "integer", "double", "character")
  if (!is_supported || length(dim(values)) > 1) {
    fail(
      "data", paste0(ticked(name), " is ", described(values), ", which cannot be used."),
      "Give a column of numbers, logicals, text, a factor or dates."
    )
  }
}

# Times become days, whatever their zone or unit. Integers stay integers, which spares a copy.
as_numbers <- function(values, name) {
  values <- unwrap(values)
  check_atomic(values, name)
  if (is_text(values)) {
    return(text_as_missing(values, name))
  }
  if (inherits(values, "POSIXct")) values <- as.double(values) / seconds_per_day
  if (inherits(values, "difftime")) values <- as.double(values, units = "days")
  values <- if (is.double(values)) as.double(unclass(values)) else as.integer(unclass(values))
  check_finite(values, length(values), name)
  values
}

check_finite <- function(values, rows, name) {
  if (cpp_has_infinite(values, rows)) {
    values <- piece_values(values)
    fail(
      "data",
      paste0(
        ticked(name), " has ", counted(sum(is.infinite(values)), "infinite value"), " (",
        listed(quoted(unique(values[is.infinite(values)]))), ")."
      ),
      "Replace them with finite numbers or `NA`."
    )
  }
}

# Text can stand where numbers belong only if it is all blank.
text_as_missing <- function(values, name) {
  categories <- as_categories(values, name)
  if (length(categories$levels) > 0) {
    check_not_numbers(categories$levels, categories$counts, name, is_factor = FALSE)
    fail(
      "data",
      paste0(
        ticked(name), " must hold numbers, but has text: ", listed(quoted(categories$levels), 3),
        "."
      ),
      "Convert it to numbers."
    )
  }
  rep(NA_real_, length(values))
}

# Levels come in order of first appearance, so that neither their names nor their order can change a
# fit. `usual` is the order to show: a factor's own, else sorted.
as_categories <- function(values, name) {
  values <- category_values(values)
  check_atomic(values, name)
  keys <- if (is.factor(values)) as.integer(values) else values
  seen <- unique(keys)
  text <- clean_text(if (is.factor(values)) levels(values)[seen] else number_text(seen))
  if (any(has_variants(text))) {
    spellings <- level_key(text)
    text <- text[match(spellings, spellings)]
  }
  levels <- unique(text[!is.na(text)])
  codes <- match(text, levels)[match(keys, seen)]
  usual <- text[order(if (is.character(seen)) text else seen, method = "radix")]
  list(
    codes = codes, levels = levels, counts = tabulate(codes, length(levels)),
    usual = unique(usual[!is.na(usual)])
  )
}

number_text <- function(values) {
  replace(as.character(values), is.na(values), NA)
}
