# Reads weights, clusters and other numbers, at fit and on new data.

# A role is a column name or one value per row. A name may say how many `times` its column counts.
role_values <- function(role, table, arg, allows_one = FALSE) {
  if (is_string(role)) {
    values <- read_column(table, c(role))
    times <- attr(role, "times")
    return(if (is.null(times)) values else multiplied_amount(values, times, arg))
  }
  if (is.data.frame(role) && ncol(role) == 1) role <- role[[1]]
  if (NROW(role) != table$rows && !(allows_one && length(role) == 1)) {
    fail(
      "argument",
      paste0(
        ticked(arg), " has ", counted(NROW(role), "value"), " but ", ticked(table$arg), " has ",
        counted(table$rows, "row"), "."
      ),
      paste0("Give a column name", if (allows_one) ", one number", " or one value per row.")
    )
  }
  role
}

multiplied_amount <- function(values, times, arg) {
  times * if (inherits(values, "difftime")) values else as_numbers(values, arg)
}

role_name <- function(role) {
  if (is_string(role)) as_utf8(role)
}

# Numbers for the rows in `kept`, all of which must pass `is_valid`.
read_numbers <- function(role, table, kept, arg, wanted = "finite numbers",
                         is_valid = function(values) abs(values) < 1e120, allows_one = TRUE) {
  values <- role_values(role, table, arg, allows_one)
  is_shared <- length(values) == 1 && table$rows > 1
  values <- as.double(as_numbers(if (is_shared) values else take(values, kept), arg))
  is_bad <- is.na(values) | !is_valid(values)
  if (any(is_bad)) {
    fail(
      "data",
      paste0(
        ticked(arg), " has ", counted(sum(is_bad), "unusable value"), ": ",
        listed(quoted(unique(values[is_bad]))), "."
      ),
      paste0("It must hold ", wanted, ".")
    )
  }
  values
}

read_propensity <- function(role, table, kept, arg = "propensity", allows_one = TRUE) {
  is_probability <- function(values) values > 0 & values < 1
  read_numbers(
    role, table, kept, arg, "probabilities strictly between 0 and 1", is_probability, allows_one
  )
}

read_weights <- function(role, table, kept) {
  weights <- read_numbers(
    role, table, kept, "weights", "numbers that are not negative",
    is_valid = function(values) values >= 0, allows_one = FALSE
  )
  if (length(weights) > 0 && !any(weights > 0)) {
    fail("data", "`weights` are all zero.", "Give some rows a positive weight.")
  }
  weights / max(weights, 0)
}

read_clusters <- function(role, table, kept) {
  # Clusters are only told apart, so their codes need not be those of training.
  values <- take(role_values(role, with_meanings(table, NULL), "clusters"), kept)
  values <- if (is_long_code(values)) long_codes(values) else unwrap(values)
  check_atomic(values, "clusters")
  if (is_text(values)) values <- as_categories(values, "clusters")$codes
  if (anyNA(values)) {
    fail(
      "data", paste0("`clusters` is missing in ", counted(sum(is.na(values)), "row"), "."),
      "Give every row a cluster; a row may be alone in its own."
    )
  }
  match(values, unique(values)) - 1L
}
