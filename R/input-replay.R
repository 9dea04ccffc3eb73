# Writes into a term what it learned from the training rows, so that a row's value is its own.

# Their arguments are not evaluated as they stand.
quoting_calls <- c("function", "~", "{", "::", ":::", "$", "quote", "with", "local")

# They read a factor's labels, whatever its levels are.
label_calls <- c(
  "==", "!=", "%in%", "as.character", "paste", "paste0", "is.na", "factor", "as.factor",
  "interaction", "grepl", "substr", "tolower", "toupper", ".long_codes"
)

spelt_term <- function(expr, table, helpers) {
  if (is.name(expr)) {
    return(expr)
  }
  spelt_out(expr, table_columns(table, all.vars(expr)), helper_scope(helpers))
}

# The term as it is replayed, or NULL if it would come out otherwise on other rows.
replayed_term <- function(expr, values, table, helpers) {
  if (is.name(expr)) {
    return(expr)
  }
  # The encoding holds the order of the levels, and new rows may lack the reference level.
  while (rlang::is_call(expr, c("relevel", "reorder"), ns = c("", "stats"))) {
    expr <- match.call(function(x, ...) NULL, expr)$x
  }
  replay <- frozen_call(expr, values, table, helpers)
  if (is.language(replay) && is_row_wise(replay, values, table, helpers)) replay
}

fail_row_dependent <- function(label) {
  fail(
    "argument",
    paste0(ticked(label), " depends on the other rows, so it would differ on new ones."),
    "Compute it beforehand as a column, or write its constants into the formula."
  )
}

frozen_call <- function(expr, values, table, helpers) {
  if (!is.call(expr) || rlang::is_call(expr, quoting_calls)) {
    return(expr)
  }
  expr <- with_learned_arguments(expr, values, table, helpers)
  reads_labels <- rlang::is_call(expr, label_calls)
  for (i in seq_along(expr)[-1]) {
    if (is.call(expr[[i]]) || (is.name(expr[[i]]) && nzchar(expr[[i]]))) {
      expr[[i]] <- frozen_argument(expr[[i]], reads_labels, table, helpers)
    }
  }
  expr
}

frozen_argument <- function(expr, reads_labels, table, helpers) {
  if (rlang::is_call(expr, c("length", "NROW", "nrow"))) {
    return(expr)
  }
  values <- term_value(expr, table, helpers)
  if (is.null(values)) {
    return(expr)
  }
  if (is_summary(values, table)) {
    return(values)
  }
  frozen <- frozen_call(expr, values, table, helpers)
  if (rlang::is_call(frozen, "relevel")) {
    frozen <- match.call(function(x, ...) NULL, frozen)$x
  } else if (reads_labels || !is.factor(values) || rlang::is_call(expr, ".long_codes")) {
    return(frozen)
  }
  call(".trained_factor", frozen, copied(levels(values)), is.ordered(values), variable_label(expr))
}

# Such as mean(x), or today's date.
is_summary <- function(values, table) {
  is.atomic(values) && NROW(values) != table$rows && length(values) <= most_levels
}

term_value <- function(expr, table, helpers) {
  quiet_value(expr, table_columns(table, all.vars(expr)), helper_scope(helpers))
}

with_learned_arguments <- function(expr, values, table, helpers) {
  if (rlang::is_call(expr, "scale", ns = c("", "base")) && is.null(helpers[["scale"]])) {
    expr <- match.call(scale, expr)
    expr$center <- attr(values, "scaled:center") %||% FALSE
    expr$scale <- attr(values, "scaled:scale") %||% FALSE
    return(expr)
  }
  if (rlang::is_call(expr, c("factor", "ordered"), ns = c("", "base"))) {
    matched <- match.call(factor, expr)
    if (!is.null(matched$labels) && is.null(matched$levels)) {
      matched$levels <- levels(factor(term_value(matched$x, table, helpers)))
      return(matched)
    }
  }
  if (is.matrix(values) && is.object(values)) stats::makepredictcall(values, expr) else expr
}

# A factor with the levels, and so the codes, that it had in training.
trained_factor <- function(values, levels, is_ordered, label) {
  text <- as_utf8(as.character(values))
  codes <- match_levels(text, as_utf8(levels))
  caution_unseen(setdiff(clean_text(text[is.na(codes)]), NA), label)
  structure(codes, levels = levels, class = c(if (is_ordered) "ordered", "factor"))
}

# Tries the term on small groups of rows, and alone on those where neighbours would matter most.
is_row_wise <- function(expr, values, table, helpers) {
  complete <- complete_rows(expr, table)
  spread <- complete[round(seq(1, length(complete), length.out = min(length(complete), 8)))]
  extremes <- lapply(c(list(values), term_columns(expr, table)), extreme_rows, complete)
  gaps <- if (length(complete) < table$rows) utils::head(setdiff(seq_len(table$rows), complete), 3)
  groups <- c(
    list(utils::head(complete, 7), c(rev(utils::tail(complete, 3)), gaps), rep(spread, 2)),
    as.list(unique(c(spread, unlist(extremes))))
  )
  for (rows in Filter(length, groups)) {
    again <- tryCatch(
      suppressWarnings(evaluate_variable(expr, table_rows(table, rows), helpers)),
      ptcate_error = function(error) NULL
    )
    if (!is_same_term(again, take(values, rows))) {
      return(FALSE)
    }
  }
  TRUE
}

is_same_term <- function(again, expected) {
  again <- as.vector(again)
  expected <- as.vector(expected)
  if (is.logical(again) && !is.logical(expected)) again <- as.vector(again, typeof(expected))
  isTRUE(all.equal(again, expected, check.attributes = FALSE))
}

extreme_rows <- function(values, rows) {
  if (!is.atomic(values) || !is.null(dim(values))) {
    return(NULL)
  }
  values <- unclass(values)[rows]
  if (is.character(values)) values <- match(values, unique(values))
  rows[c(which.min(values), which.max(values))]
}
