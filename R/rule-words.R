# A chart's questions in the user's names, levels and units.

# For each column of the design, the variable that it is; NA for a product or a part of a matrix.
design_pieces <- function(recipe) {
  vapply(design_layout(recipe), function(column) {
    i <- column$variables
    if (length(i) == 1 && recipe$encodings[[i]]$kind != "matrix") i else NA_integer_
  }, 0L)
}

# The two values of a variable that is encoded as 0 and 1, or NULL.
two_values <- function(encoding) {
  switch(encoding$kind %||% "number",
    logical = c("FALSE", "TRUE"),
    category = if (length(encoding$levels) == 2) level_words(encoding$usual)
  )
}

are_two_valued <- function(recipe) {
  vapply(recipe$encodings[design_pieces(recipe)], function(each) !is.null(two_values(each)), TRUE)
}

column_label <- function(column, recipe, pieces) {
  j <- recipe$design$order[column]
  if (is.na(pieces[j])) {
    return(recipe$design$name[j])
  }
  bare_labels(recipe$labels[pieces[j]])
}

bare_labels <- function(labels) {
  sub("^(factor|as\\.factor|ordered)\\(([[:alnum:]._]+)\\)$", "\\2", labels)
}

# Whole, unlike quoted(), since two long levels may start alike.
level_words <- function(levels) {
  encodeString(levels, quote = "\"")
}

# The conditions for `no` and `yes`, and the one that is the `default` for what they do not name.
question_words <- function(question, recipe, pieces) {
  j <- recipe$design$order[question$column]
  label <- column_label(question$column, recipe, pieces)
  encoding <- recipe$encodings[pieces[j]][[1]]
  is_factor <- !is.null(recipe$design$levels[[j]])
  arriving <- arriving_values(question, seq_len(length(encoding$levels) + 1))
  sides <- if (is_factor) {
    level_sides(question, encoding, arriving$codes)
  } else {
    number_sides(question, two_values(encoding), recipe$types[[label]])
  }
  gap <- question$if_missing + 1
  # "is not" covers a missing value already.
  is_open <- arriving$has_missing && !isTRUE(is_factor && startsWith(sides[gap], "is not"))
  is_named <- is.na(sides[gap]) || (is_open && (is_factor || question$saw_missing == 1))
  if (is_named) {
    sides[gap] <- if (is.na(sides[gap])) "is missing" else paste(sides[gap], "or missing")
  }
  sides <- paste(label, sides)
  # Of two levels, a new one counts as missing.
  is_default <- is_open && !is_factor && (!is_named || identical(encoding$kind, "category"))
  list(no = sides[1], yes = sides[2], default = if (is_default) sides[gap])
}

# Which `codes` get past the earlier questions on the same column, and whether missing values do.
arriving_values <- function(question, codes) {
  has_missing <- TRUE
  for (turn in Filter(function(turn) turn$column == question$column, question[["turns"]])) {
    has_missing <- has_missing && turn$if_missing == turn$is_yes
    codes <- codes[codes %in% turn$levels == turn$is_yes]
  }
  list(codes = codes, has_missing = has_missing)
}

# NA for a side that has no level. The code after the last level's is for rare and new ones.
level_sides <- function(question, encoding, arriving) {
  codes <- list(setdiff(arriving, question$levels), intersect(arriving, question$levels))
  words <- lapply(codes, function(own) level_words(intersect(encoding$usual, encoding$levels[own])))
  vapply(1:2, function(side) {
    own <- words[[side]]
    others <- words[[3 - side]]
    if (!any(codes[[side]] > length(encoding$levels))) {
      if (length(own) == 0) NA_character_ else paste("is", one_of(own))
    } else if (length(others) %in% seq_along(own) && question$if_missing == side - 1) {
      paste("is not", one_of(others))
    } else {
      paste("is", one_of(c(own, if (length(encoding$rare) > 0) "rare", "new")))
    }
  }, "")
}

one_of <- function(words) {
  and_list(words, " or ")
}

number_sides <- function(question, values, type) {
  sides <- if (question$threshold == -.Machine$double.xmax) {
    c(NA, "is not missing")
  } else if (!is.null(values)) {
    paste("is", values)
  } else {
    paste(c("<", ">="), threshold_words(question$threshold, type))
  }
  if (question$is_below == 1) rev(sides) else sides
}

# Dates, times and durations are stored in days.
threshold_words <- function(threshold, type) {
  if (identical(type$kind, "duration")) {
    return(paste(exact_text(threshold), "days"))
  }
  if (!identical(type$kind, "date")) {
    return(exact_text(threshold))
  }
  if (is.null(type$zone)) {
    return(format(.Date(ceiling(threshold))))
  }
  milliseconds <- round(1000 * threshold * seconds_per_day)
  paste0(
    format(.POSIXct(milliseconds %/% 1000, "UTC"), "%Y-%m-%d %H:%M:%S"),
    if (milliseconds %% 1000 != 0) sprintf(".%03d", milliseconds %% 1000), " UTC"
  )
}

# The fewest digits that are read back as the same double.
exact_text <- function(values) {
  text <- sprintf("%.15g", values)
  for (digits in 16:17) {
    is_off <- as.double(text) != values
    text[is_off] <- sprintf("%.*g", digits, values[is_off])
  }
  text
}
