# Reads the outcome, treatment, weights, clusters, cost and known nuisances, at fit and on new data.

# A role is a column name or one value per row.
role_values <- function(role, table, arg, allows_one = FALSE) {
  if (is_string(role)) {
    return(table_column(table, role))
  }
  if (is.data.frame(role) && ncol(role) == 1) role <- role[[1]]
  if (NROW(role) != table$rows && !(allows_one && length(role) == 1)) {
    fail(
      "argument",
      paste0(ticked(arg), " has ", counted(NROW(role), "value"), " but ", ticked(table$arg), " has ", counted(table$rows, "row"), "."),
      paste0("Give a column name", if (allows_one) ", one number", " or one value per row.")
    )
  }
  role
}

role_name <- function(role) {
  if (is_string(role)) as_utf8(role)
}

# Returns the arm of each row (0, 1 or NA), which rows are in another arm, and the two labels.
read_treatment <- function(values, arms, name) {
  treatment <- as_categories(values, name)
  is_guessed <- is.null(arms) && is.character(values)
  if (is.null(arms)) {
    arms <- default_arms(treatment, name)
  } else {
    arms <- number_text(arms)
    # A labelled column can be addressed by its codes too.
    if (!any(arms %in% treatment$levels)) treatment <- as_categories(unwrap(values), name)
    arms <- as_utf8(arms)
    check_near_arms(treatment$levels, arms, name)
  }
  arm <- match(treatment$levels, arms)[treatment$codes] - 1L
  list(
    arm = arm, arms = arms, is_guessed = is_guessed, levels = treatment$usual,
    is_missing = is.na(treatment$codes)
  )
}

default_arms <- function(treatment, name) {
  count <- length(treatment$levels)
  if (count == 2) {
    check_near_arms(treatment$levels, treatment$levels[1], name)
    return(treatment$usual)
  }
  remedy <- if (count < 2) {
    "An effect needs both treated and control rows."
  } else if (anyDuplicated(fold_text(treatment$levels))) {
    "Some differ only in case or surrounding space. Merge them with `trimws()` and `tolower()`."
  } else if (count > 12) {
    "The treatment must be binary, not continuous. Compare two doses or groups with `arms`."
  } else {
    "Choose two with `arms = c(control, treated)`."
  }
  shown <- if (count > 0) paste0(": ", listed(quoted(treatment$usual)))
  fail("data", paste0("The treatment ", ticked(name), " has ", counted(count, "arm"), shown, "."), remedy)
}

check_near_arms <- function(levels, arms, name) {
  near <- setdiff(levels[fold_text(levels) %in% fold_text(arms)], arms)
  if (length(near) > 0) {
    fail(
      "data",
      paste0("The treatment ", ticked(name), " has labels that differ from an arm only in case or surrounding space: ", listed(quoted(near)), "."),
      paste0("Spell them as ", listed(quoted(arms)), ".")
    )
  }
}

check_arms <- function(arms) {
  if (!is.null(arms) && (!is.atomic(arms) || length(arms) != 2 || anyNA(arms) || arms[1] == arms[2])) {
    fail_argument("arms", "two different values, `c(control, treated)`", arms)
  }
}

# Returns numbers, and for a factor its two `levels`, of which the second counts as 1.
read_outcome <- function(values, name, levels = NULL) {
  if (inherits(values, "Surv")) {
    fail(
      "data", paste0("The outcome ", ticked(name), " is a survival object; censored outcomes are not supported."),
      "Use survival to a time up to which nearly everyone was followed."
    )
  }
  if (!is_text(values)) {
    return(list(y = as.double(as_numbers(values, name))))
  }
  outcome <- as_categories(values, name)
  if (is.null(levels)) {
    check_not_numbers(outcome$levels, outcome$counts, name, is.factor(values))
    if (is.factor(values)) levels <- outcome$usual
  }
  if (is.null(levels) || length(levels) > 2 || !all(outcome$levels %in% levels)) {
    fail(
      "data", paste0("The outcome ", ticked(name), " has the ", if (is.factor(values)) "levels " else "text ", listed(quoted(outcome$usual)), "."),
      "Give numbers, a logical, or a factor of two levels whose second is the event."
    )
  }
  list(y = (match(outcome$levels, levels) - 1)[outcome$codes], levels = levels)
}

# Numbers for the rows in `kept`, all of which must pass `is_valid`.
read_numbers <- function(role, table, kept, arg, wanted = "finite numbers",
                         is_valid = function(values) abs(values) < 1e120, allows_one = TRUE) {
  values <- role_values(role, table, arg, allows_one)
  values <- as.double(as_numbers(if (length(values) == 1 && table$rows > 1) values else take(values, kept), arg))
  is_bad <- is.na(values) | !is_valid(values)
  if (any(is_bad)) {
    fail(
      "data", paste0(ticked(arg), " has ", counted(sum(is_bad), "unusable value"), ": ", listed(quoted(unique(values[is_bad]))), "."),
      paste0("It must hold ", wanted, ".")
    )
  }
  values
}

read_propensity <- function(role, table, kept, arg = "propensity", allows_one = TRUE) {
  is_probability <- function(values) values > 0 & values < 1
  read_numbers(role, table, kept, arg, "probabilities strictly between 0 and 1", is_probability, allows_one)
}

# Returns those of mu0, mu1 and propensity that the user has supplied.
read_nuisances <- function(nuisances, propensity, table, kept) {
  known <- list()
  if (!is.null(propensity)) known$propensity <- read_propensity(propensity, table, kept)
  if (is.null(nuisances)) {
    return(known)
  }
  if (is.matrix(nuisances)) nuisances <- as.data.frame(nuisances)
  absent <- setdiff(c("mu0", "mu1", if (is.null(propensity)) "propensity"), if (is.list(nuisances)) names(nuisances))
  if (length(absent) > 0) {
    fail(
      "argument", paste0("`nuisances` has no column ", listed(ticked(absent)), "."),
      "Give a data frame with `mu0`, `mu1` and `propensity`."
    )
  }
  for (name in c("mu0", "mu1")) {
    known[[name]] <- read_numbers(nuisances[[name]], table, kept, paste0("nuisances$", name), allows_one = FALSE)
  }
  if (!is.null(nuisances[["propensity"]])) {
    own <- read_propensity(nuisances[["propensity"]], table, kept, "nuisances$propensity", FALSE)
    if (any(own != (known$propensity %||% own))) {
      fail("argument", "`propensity` and `nuisances$propensity` differ.", "Give only one of them.")
    }
    known$propensity <- own
  }
  known
}

read_clusters <- function(role, table, kept) {
  values <- take(role_values(role, table, "clusters"), kept)
  # Long ids would collide as doubles.
  values <- if (inherits(values, "integer64") && is_installed("bit64")) as.character(values) else unwrap(values)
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

# The indices of the usable rows, or NULL for all.
usable_rows <- function(table, y, treatment) {
  if (!anyNA(y) && !anyNA(treatment$arm)) {
    return(NULL)
  }
  is_other <- is.na(treatment$arm) & !treatment$is_missing
  incomplete <- which((is.na(y) | treatment$is_missing) & !is_other)
  empty <- sum(are_empty_rows(table, incomplete))
  if (empty > 0) note("rows", paste0("Left out ", counted(empty, "empty row"), "."))
  if (any(is_other)) {
    others <- listed(quoted(setdiff(treatment$levels, treatment$arms)))
    note("rows", paste0("Left out ", counted(sum(is_other), "row"), " of other arms: ", others, "."))
  }
  if (length(incomplete) > empty) {
    caution(
      "missing_rows",
      paste0("Left out ", counted(length(incomplete) - empty, "row"), " with a missing outcome or treatment."),
      "Results can be biased if these rows differ from the rest."
    )
  }
  which(!is.na(y) & !is.na(treatment$arm))
}

# Returns the usable rows as the core takes them. `kept` places them in the table; NULL means all.
read_rows <- function(table, y, treatment, roles) {
  kept <- usable_rows(table, y, treatment)
  weights <- 1
  if (!is.null(roles$weights)) {
    weights <- read_numbers(roles$weights, table, kept, "weights", "numbers that are not negative", function(w) w >= 0, FALSE)
    if (!any(weights > 0)) fail("data", "`weights` are all zero.", "Give some rows a positive weight.")
    weights <- weights / max(weights)
    if (any(weights == 0)) {
      note("rows", paste0("Left out ", counted(sum(weights == 0), "row"), " with a weight of zero."))
      kept <- (kept %||% seq_along(y))[weights > 0]
      weights <- weights[weights > 0]
    }
    weights <- pmax(weights / mean(weights), 1e-12)
  }
  rows <- list(
    kept = kept, count = length(kept %||% y), y = take(y, kept), arm = take(treatment$arm, kept),
    weights = weights, clusters = if (!is.null(roles$clusters)) read_clusters(roles$clusters, table, kept),
    cost = read_numbers(roles$cost, table, kept, "cost")
  )
  c(rows, read_nuisances(roles$nuisances, roles$propensity, table, kept))
}

check_arm_sizes <- function(rows, arms, folds) {
  for (arm in 0:1) {
    sizes <- c(row = sum(rows$arm == arm))
    if (!is.null(rows$clusters)) sizes["cluster"] <- length(unique(rows$clusters[rows$arm == arm]))
    needed <- c(row = max(2 * folds, 6), cluster = max(folds, 6))[names(sizes)]
    short <- names(which(sizes < needed))[1]
    if (!is.na(short)) {
      fail(
        "data",
        paste0(
          "The arm ", quoted(arms[arm + 1]), " has ", counted(sizes[[short]], short), ", but `folds = ", folds,
          "` needs at least ", needed[[short]], "."
        ),
        "Use more data or fewer `folds`."
      )
    }
  }
}

# Moves propensities away from 0 and 1, where single rows would dominate every estimate.
clip_propensity <- function(propensity, clip) {
  if (min(propensity) >= clip && max(propensity) <= 1 - clip) {
    return(propensity)
  }
  count <- sum(propensity < clip | propensity > 1 - clip)
  caution(
    "overlap",
    paste0(
      "Clipped the propensity of ", if (length(propensity) == 1) "every row" else counted(count, "row"),
      " to the range ", signif(clip, 2), " to ", 1 - signif(clip, 2), "."
    ),
    "Such rows have few counterparts in the other arm. See `plot(fit, type = \"overlap\")`."
  )
  pmin(pmax(propensity, clip), 1 - clip)
}
