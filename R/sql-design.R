# Replays the recipe in a query, for the columns that a model reads.

# Returns a function from a model's column number to its value: a number, or a factor's code.
design_reader <- function(query, recipe) {
  layout <- design_layout(recipe)
  encoded <- vector("list", length(recipe$variables))
  part_sql <- function(i, part) {
    encoded[[i]] <<- encoded[[i]] %||% encoded_sql(query, recipe, i)
    encoding <- recipe$encodings[[i]]
    if (is.na(part)) {
      encoded[[i]]
    } else if (length(encoding[["levels"]]) > 2) {
      number_sql(query, operand("logical", paste(encoded[[i]], "=", part)))
    } else if (part == 0) {
      paste0("(1 - ", encoded[[i]], ")")
    } else {
      encoded[[i]][part]
    }
  }
  function(column) {
    made_of <- layout[[recipe$design$order[column]]]
    parts <- unlist(Map(part_sql, made_of$variables, made_of$parts))
    sql_value(query, paste(parts, collapse = " * "))
  }
}

encoded_sql <- function(query, recipe, i) {
  encoding <- recipe$encodings[[i]]
  tryCatch(
    {
      is_bare <- is.name(recipe$variables[[i]])
      kind <- switch(encoding$kind,
        category = "text",
        logical = "logical",
        "number"
      )
      value <- translated(query, recipe$variables[[i]], recipe, kind)
      if (encoding$kind == "category") {
        labels <- if (is_bare) fitted_meaning(query$fit, recipe$labels[i])[["labels"]]
        category_sql(query, value, encoding, labels)
      } else {
        finite_sql(query, value, recipe$labels[i])
      }
    },
    ptcate_untranslatable = function(error) {
      reason <- conditionMessage(error)
      fail(
        "sql", paste0(ticked(recipe$labels[i]), " cannot be written in SQL: ", reason, "."),
        "Compute it as a column, in the data and in the table, and fit again. See `?as_sql`."
      )
    }
  )
}

finite_sql <- function(query, value, label) {
  if (value$type == "logical") {
    return(sql_value(query, number_sql(query, value), label))
  }
  sql <- if (value$type == "matrix") value$sql else days_sql(query, value)
  vapply(sql, USE.NAMES = FALSE, FUN.VALUE = "", function(each) {
    name <- sql_value(query, each, label)
    refuse_rows(query, paste0("ABS(", name, ") = ", query$dialect$infinity))
    name
  })
}

# As encode_category(). A labelled column may hold its `labels` or their codes.
category_sql <- function(query, value, encoding, labels) {
  levels <- encoding$levels
  is_factor <- length(levels) > 2
  codes <- if (is_factor) seq_along(levels) else as.integer(levels %in% encoding$usual[2])
  labelled <- match_levels(as_utf8(as.character(names(labels))), levels)
  sql <- level_sql(
    query, value, c(levels, as_utf8(as.character(labels))[!is.na(labelled)]),
    c(codes, codes[labelled[!is.na(labelled)]]), if (is_factor) length(levels) + 1L
  )
  if (is_factor) sql else sql_value(query, sql_double(query$dialect, sql))
}
