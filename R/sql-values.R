# What an R value is inside a query: reading columns, changing types and matching levels.
#
# An operand has `sql` and a `type`:
# * "number", "logical", "text";
# * "date" in days, "time" in seconds, and "duration" in its `units`;
# * "coded": a whole number that picks one of the R `values`, the last of which stands for NULL;
# * "constant": only its R `values`;
# * "label": factor(x) for an `inner` number or date, whose text is R's own;
# * "matrix": `sql` has one number per column.

operand <- function(type, sql = NULL, ...) {
  list(type = type, sql = sql, ...)
}

computed <- function(query, type, sql, ...) {
  operand(type, sql_value(query, sql), ...)
}

# The caller adds the term's name.
untranslatable <- function(reason) {
  rlang::abort(reason, class = "ptcate_untranslatable")
}

# `kind` is what the term's encoding takes the column for, which serves where nothing is recorded.
column_operand <- function(query, name, kind) {
  meaning <- fitted_meaning(query$fit, name) %||% list(kind = kind)
  if (meaning$kind == "labelled") meaning$kind <- if (is.character(meaning$labels)) "text" else kind
  if (isTRUE(meaning[["is_logical"]])) meaning$kind <- "logical"
  switch(meaning$kind,
    text = operand(
      "text", unless_declared(query, sql_column(query, name, query$dialect$text), meaning, "text"),
      has_accents = any(grepl("[^ -~]", meaning[["spellings"]], useBytes = TRUE))
    ),
    number = operand("number", unless_declared(query, number_column(query, name), meaning)),
    logical = computed(query, "logical", paste(number_column(query, name, "logical"), "<> 0")),
    duration = operand("duration", number_column(query, name), units = meaning$units),
    date = if (is.null(meaning$zone)) {
      operand("date", number_column(query, name, "days"))
    } else {
      operand("time", number_column(query, name, "seconds"))
    },
    untranslatable("a table has no column that is a matrix")
  )
}

# NULL for the codes that were declared missing. Codes that are numbers may be read as text.
unless_declared <- function(query, sql, meaning, type = "number") {
  if (!has_missing_codes(meaning)) {
    return(sql)
  }
  dialect <- query$dialect
  is_words <- is.character(meaning$labels)
  literals <- function(values) (if (is_words) sql_text else sql_number)(dialect, values)
  code <- if (type == "text" && !is_words) sql_value(query, sprintf(dialect$parsed, sql)) else sql
  conditions <- c(
    if (length(meaning[["na_values"]]) > 0) sql_in(code, literals(meaning$na_values)),
    if (length(meaning[["na_range"]]) > 0) {
      paste(code, "BETWEEN", paste(literals(meaning$na_range), collapse = " AND "))
    }
  )
  sql_value(query, sql_case(conditions, "NULL", sql))
}

number_column <- function(query, name, form = "number") {
  dialect <- query$dialect
  value <- sql_column(query, name, sprintf(dialect[["without_nan"]] %||% "%s", dialect[[form]]))
  if (dialect$name == "sqlite") {
    # Any of its columns can hold text.
    is_blank <- sprintf(dialect$is_blank, sql_column(query, name))
    refuse_rows(query, paste(value, "IS NULL AND NOT", is_blank))
  }
  value
}

# Constant or coded values, through `literals()`.
looked_up <- function(query, value, literals) {
  if (NCOL(value$values) > 1) untranslatable("it makes several columns")
  results <- literals(value$values)
  if (value$type == "constant") {
    if (length(results) != 1) untranslatable("it uses several constants where one belongs")
    return(results)
  }
  last <- length(results)
  sql_value(query, sql_case(seq_len(last - 1), results[-last], results[last], value$sql))
}

# As as.numeric() would give it.
number_sql <- function(query, value) {
  switch(value$type,
    constant = ,
    coded = looked_up(query, value, function(values) {
      if (is.character(values)) untranslatable("it uses text as a number")
      sql_number(query$dialect, unclass(values))
    }),
    logical = sql_double(query$dialect, paste0("CAST(", value$sql, " AS INTEGER)")),
    text = ,
    label = if (isTRUE(value[["is_digits"]])) {
      sql_double(query$dialect, value$sql)
    } else {
      untranslatable("it uses text as a number")
    },
    matrix = untranslatable("it computes with several columns at once"),
    value$sql
  )
}

# As as_numbers() gives it: times and durations in days.
days_sql <- function(query, value) {
  if (value$type == "constant") value$values <- as_numbers(value$values, "constant")
  sql <- number_sql(query, value)
  switch(value$type,
    time = paste0("(", sql, " / ", sql_number(query$dialect, seconds_per_day), ")"),
    duration = duration_sql(query, value, "days"),
    sql
  )
}

duration_sql <- function(query, value, unit) {
  paste0("(", value$sql, " * ", sql_number(query$dialect, in_units(value$units, unit)), ")")
}

logical_sql <- function(query, value) {
  if (value$type == "logical") value$sql else paste0("(", number_sql(query, value), " <> 0)")
}

is_text_operand <- function(value) {
  value$type %in% c("text", "label") || is_text(value[["values"]])
}

text_sql <- function(query, value) {
  value <- coded_if_logical(query, value)
  switch(value$type,
    text = value$sql,
    constant = ,
    coded = looked_up(query, value, function(values) sql_text(query$dialect, as.character(values))),
    untranslatable("it turns a number or date into text, which each engine writes in its own way")
  )
}

coded_if_logical <- function(query, value) {
  if (value$type != "logical") {
    return(value)
  }
  sql <- sql_case(paste0(c("NOT ", ""), value$sql), 1:2)
  computed(query, "coded", sql, values = c(FALSE, TRUE, NA))
}

# The place of a value among `levels`, or its entry in `codes`. Others get `otherwise`, or NULL as
# missing and blank ones do.
level_sql <- function(query, value, levels, codes = seq_along(levels), otherwise = NULL) {
  value <- coded_if_logical(query, value[["inner"]] %||% value)
  if (value$type == "coded") {
    text <- clean_text(as.character(value$values))
    value$values <- codes[match_levels(text, levels)]
    value$values[is.na(value$values) & !is.na(text)] <- otherwise %||% NA
    return(looked_up(query, value, function(found) {
      ifelse(is.na(found), "CAST(NULL AS INTEGER)", found)
    }))
  }
  branches <- rbind(
    level_branches(query, value, levels, codes),
    cbind(paste(value$sql, "IS NULL"), "CAST(NULL AS INTEGER)"),
    if (value$type == "text") cbind(sprintf(query$dialect$is_blank, value$sql), "NULL")
  )
  sql_value(query, sql_case(branches[, 1], branches[, 2], otherwise))
}

# A matrix of conditions and their codes.
level_branches <- function(query, value, levels, codes) {
  dialect <- query$dialect
  equal_numbers <- function(sql, numbers) {
    is_read <- is.finite(numbers)
    if (any(is_read)) cbind(paste(sql, "=", sql_number(dialect, numbers[is_read])), codes[is_read])
  }
  numbers <- suppressWarnings(as.double(levels))
  if (value$type == "date") {
    return(equal_numbers(value$sql, as.double(as.Date(levels, "%Y-%m-%d"))))
  }
  if (value$type == "number") {
    # R tells numbers apart by 15 digits.
    sizes <- sql_number(dialect, 5 * 10^(floor(log10(abs(numbers))) - 15))
    is_near <- paste0("ABS(", value$sql, " - ", sql_number(dialect, numbers), ") <= ", sizes)
    return(cbind(is_near, codes))
  }
  if (value$type != "text") untranslatable("it makes categories of times")
  spellings <- Map(c, levels, level_key(levels))
  # A column of numbers or booleans may stand for these levels, and each engine writes them its way.
  if (all(levels %in% c("TRUE", "FALSE"))) {
    spellings <- list(`TRUE` = c("TRUE", "true", "t", "1"), `FALSE` = c("FALSE", "false", "f", "0"))
    spellings <- spellings[levels]
  }
  is_numeral <- level_key(as.character(numbers)) == level_key(levels) & abs(numbers) < 1e15
  numbers[!is_numeral %in% TRUE] <- NA
  is_spelt <- vapply(spellings, function(each) {
    sql_in(value$sql, sql_text(dialect, unique(each)))
  }, "")
  rbind(
    cbind(is_spelt, codes),
    equal_numbers(sql_value(query, sprintf(dialect$parsed, value$sql)), numbers)
  )
}
