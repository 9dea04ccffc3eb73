# Checks of single arguments, and the limits on size.

limits <- list(
  cells = 4e9, columns = 20000, rows = 2e9, parameters = 1e7, units = 4096, layers = 32,
  folds = 100, arms = 20
)

fail_argument <- function(arg, wanted, value, remedy = NULL) {
  fail(
    "argument", paste0(ticked(arg), " must be ", wanted, ", not ", described(value), "."), remedy
  )
}

is_numbers <- function(value) {
  is.numeric(value) && all(is.finite(value))
}

is_number <- function(value) {
  length(value) == 1 && is_numbers(value)
}

is_string <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value)
}

check_flag <- function(value, arg) {
  if (!rlang::is_bool(value)) fail_argument(arg, "TRUE or FALSE", value)
}

check_between <- function(value, arg, least, most) {
  if (!is_number(value) || value < least || value > most) {
    fail_argument(arg, paste("one number from", least, "to", most), value)
  }
}

check_count <- function(value, arg, least = 1, most = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < least || value > most) {
    fail_argument(arg, paste("a whole number from", big(least), "to", big(most)), value)
  }
}

check_seed <- function(seed) {
  check_count(seed, "seed", least = -.Machine$integer.max)
}

check_choice <- function(value, arg, choices) {
  if (!is_string(value) || !value %in% choices) {
    fail_argument(arg, paste("one of", listed(quoted(choices), Inf)), value)
  }
}

block_names <- "^(block|strat(a|um|if))"

# `given` is the list of arguments in `...`; `known` names those that may be there or were meant.
check_dots <- function(given, known, allowed = character()) {
  unknown <- if (length(given) > 0) setdiff(rlang::names2(given), allowed)
  if (length(unknown) == 0) {
    return(invisible())
  }
  if (unknown[1] == "") {
    fail("argument", "An argument has no name.", "Name every argument after the first few.")
  }
  known <- setdiff(c(known, allowed), "...")
  distance <- utils::adist(unknown[1], known, ignore.case = TRUE)[1, ]
  fail(
    "argument", paste0("Unknown argument ", listed(ticked(unknown)), "."),
    if (grepl(block_names, unknown[1], ignore.case = TRUE) && "clusters" %in% known) {
      paste(
        "For a trial that was randomised within blocks, put the block among the covariates, as a",
        "factor. If the arms' shares differ by block, give each row's chance as `propensity`.",
        "Use `clusters` where whole groups got one arm, or where the blocks stand for others."
      )
    } else if (min(distance) <= 4) {
      paste0("Did you mean ", ticked(known[which.min(distance)]), "?")
    } else {
      paste0("The arguments are ", listed(ticked(known), Inf), ".")
    }
  )
}

check_limit <- function(size, limit, what, remedy) {
  if (size > limits[[limit]]) {
    fail(
      "limit", paste0(sprintf(what, big(size)), "; the limit is ", big(limits[[limit]]), "."),
      remedy
    )
  }
}

check_design_size <- function(rows, columns) {
  check_limit(columns, "columns", "The design matrix has %s columns", "Use fewer covariates.")
  check_limit(rows, "rows", "The design matrix has %s rows", "Use a sample of the rows.")
  check_limit(
    as.double(rows) * columns, "cells", "The design matrix has %s cells",
    "Use fewer rows or covariates; `predict()` can take a table in chunks."
  )
}

check_package <- function(package, purpose) {
  if (!is_installed(package)) {
    fail(
      "package", paste0(purpose, " needs the package ", package, "."),
      paste0("Install it with `install.packages(\"", package, "\")`.")
    )
  }
}

is_installed <- function(package) {
  requireNamespace(package, quietly = TRUE)
}
