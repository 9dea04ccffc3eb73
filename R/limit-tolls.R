# A rule's tolls and lots, as predict(), rule() and as_sql() apply them.

# The multipliers that rows draw among. Most rules have one set, and so no lots.
tickets_of <- function(point) {
  point[["lottery"]] %||% list(list(until = 1, multipliers = point$multipliers))
}

has_lots <- function(point) {
  length(point[["lottery"]]) > 1
}

# By limit, the columns that the rule expects of these rows, or NULL where it reads them.
expected_loads <- function(point, design) {
  lapply(point[["loads"]], function(model) {
    if (length(model) > 0) run_models(list(model), design, length(model$intercept))
  })
}

with_loads <- function(stakes, loads) {
  for (place in which(lengths(loads) > 0)) stakes$limits[[place]]$columns <- loads[[place]]
  stakes
}

# By limit, what each unit of its columns takes from each treatment's benefit: a matrix with a row
# per column.
toll_rates <- function(records, multipliers) {
  by_limit <- split(multipliers, side_owners(records))
  Map(records, by_limit, f = function(limit, own) {
    columns <- seq_along(limit$columns)
    Reduce(`+`, Map(limit$sides, own, f = function(side, multiplier) {
      multiplier * (outer(columns, side$plus, `==`) - outer(columns, side$minus, `==`))
    }))
  })
}

# By treatment, the tolls of the limits beside the budget that are the same for every row.
flat_tolls <- function(fit, multipliers) {
  records <- fitted_limits(fit)
  is_flat <- vapply(records, function(limit) limit$kind == "share", TRUE)
  Reduce(`+`, lapply(toll_rates(records, multipliers)[is_flat], c), numeric(length(fit$arms) - 1))
}

# What the learned limits charge each treatment, as a matrix like `parts(model)` for the effect
# model; NULL if nothing. `parts` gives a model's cells or coefficients, with a column per output.
learned_tolls <- function(fit, point, parts) {
  if (!has_limits(fit)) {
    return(NULL)
  }
  rates <- toll_rates(fitted_limits(fit), point$multipliers)
  binding <- which(lengths(point$loads) > 0 & vapply(rates, function(rate) any(rate != 0), TRUE))
  Reduce(`+`, lapply(binding, function(place) parts(point$loads[[place]]) %*% rates[[place]]))
}

# `role` is a column's name or a value per row.
read_keys <- function(role, table, kept) {
  keys <- role_values(role, table, "key")
  keys <- if (is.numeric(keys)) as.double(take(keys, kept))
  if (is.null(keys) || !isTRUE(all(keys == round(keys) & abs(keys) < 2^53))) {
    fail(
      "argument", "`key` must hold a whole number for every row, with at most 15 digits.",
      "Use a numeric id, or number the people once and keep those numbers."
    )
  }
  keys
}

# So few rows cannot share a lot by their numbers.
fewest_rows_for_lots <- 10
lot_notes <- new.env(parent = emptyenv())

# Once in a session, so that a loop over single rows stays quiet and quick.
note_few_lots <- function(point, rows) {
  if (has_lots(point) && rows < fewest_rows_for_lots && is.null(lot_notes$is_given)) {
    lot_notes$is_given <- TRUE
    note(
      "lots", "This rule draws lots among rows that tie, and so few rows cannot share them.",
      "Give `key`, such as an id, when you decide for a few rows at a time. See `?ptcate_limits`."
    )
  }
}
