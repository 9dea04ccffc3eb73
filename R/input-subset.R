# Applies `subset` to the table and to everything else that has a value per row.

# The chosen rows' indices, or NULL for all.
subset_rows <- function(captured, table, row_names) {
  expr <- rlang::quo_get_expr(captured)
  chosen <- if (is.name(expr)) {
    resolve_role(captured, table, "subset")
  } else {
    table_values(table, expr, rlang::quo_get_env(captured), "subset")
  }
  if (inherits(chosen, "formula")) chosen <- formula_role(chosen, table, "subset")
  if (is.null(chosen)) {
    return(NULL)
  }
  if (is_string(chosen) && chosen %in% table$names) {
    chosen <- table_column(table, chosen)
    if (!is.logical(chosen)) {
      fail_argument("subset", "a logical column", chosen, "Write a condition, like `column == 1`.")
    }
  }
  rows <- row_indices(if (is.character(chosen)) match(chosen, row_names) else chosen, table$rows)
  if (is.null(rows)) {
    fail_argument(
      "subset", paste("one logical per row, or some of the", counted(table$rows, "row")), chosen,
      "Write a condition, like `age > 40`."
    )
  }
  if (length(rows) == 0) fail("data", "`subset` leaves no rows.", "Check its condition.")
  rows
}

# NULL where `chosen` cannot index that many rows.
row_indices <- function(chosen, count) {
  if (is.logical(chosen)) {
    return(if (length(chosen) == count) which(unname(chosen)))
  }
  is_valid <- is_numbers(chosen) && (is_index(chosen, count) || is_index(-chosen, count))
  if (is_valid) seq_len(count)[chosen]
}

subset_values <- function(values, rows, count) {
  if (is.null(rows) || inherits(values, "ptcate_learner")) {
    values
  } else if (is.data.frame(values) || rlang::is_bare_list(values)) {
    parts <- lapply(values, subset_values, rows, count)
    if (is.data.frame(values)) list2DF(parts) else parts
  } else if (NROW(values) == count) {
    take(values, rows)
  } else {
    values
  }
}
