# Finds the fit's columns and roles in new rows.

# Columns match by name. Where either side had no names, they match by position.
new_table <- function(fit, newdata) {
  table <- with_meanings(as_table(newdata, "newdata"), fit)
  if (table$is_named && all(fit$recipe$needs %in% table$names)) {
    return(table)
  }
  columns <- fit$columns
  absent <- setdiff(fit$recipe$needs, table$names)
  known <- match_levels(absent, table$names)
  table$names[known[!is.na(known)]] <- absent[!is.na(known)]
  is_positional <- !table$is_named || (!columns$is_named && !all(fit$recipe$needs %in% table$names))
  if (is_positional && !is.null(columns$names)) {
    if (length(table$names) != length(columns$names)) {
      fail(
        "data",
        paste0(
          "`newdata` has ", counted(length(table$names), "column"), " but `x` had ",
          length(columns$names), "."
        ),
        "Give the same columns in the same order, or name the columns of both."
      )
    }
    table$names <- columns$names
  }
  table
}

check_new_arms <- function(rows, arms) {
  if (!all(seq_along(arms) %in% (rows$arm + 1)) || identical(max(rows$clusters %||% 1L), 0L)) {
    fail(
      "data",
      paste0(
        "`newdata` needs rows of ", if (length(arms) == 2) "both arms" else "every arm",
        ", in at least two clusters."
      ),
      paste0("The arms are ", listed(quoted(arms), Inf), ".")
    )
  }
}

new_roles <- function(fit, table, given) {
  roles <- fit$roles
  own <- unlist(identification_family(fit)[c("role", "other_roles")], use.names = FALSE)
  foreign <- intersect(names(given), setdiff(given_roles, own))
  if (length(foreign) > 0) {
    fail(
      "argument", paste0("The fit has no ", ticked(foreign[1]), ", so `newdata` cannot have one."),
      paste0("It reads ", listed(ticked(own)), ".")
    )
  }
  for (arg in own) roles[[arg]] <- given[[arg]] %||% roles[[arg]] %||% vector_role(table, arg)
  roles <- with_supplied_columns(roles, fit, table, given)
  was_given <- c(weights = fit$counts$is_weighted, clusters = !is.null(fit$counts$clusters))
  for (arg in setdiff(names(which(was_given)), c(names(given), names(unlist(roles))))) {
    caution(
      "roles",
      paste0(
        "The fit was given ", ticked(arg),
        " as a vector, so `newdata` has none: its rows count as ",
        if (arg == "weights") "equal." else "independent, and the intervals may be too narrow."
      ),
      paste0("Give ", ticked(arg), " for the new rows, or `", arg, " = NULL` if they need none.")
    )
  }
  roles[names(given)] <- given
  roles
}

# Predictions that the user supplied at fit are taken from columns of the same names.
with_supplied_columns <- function(roles, fit, table, given) {
  columns <- nuisance_columns(table$names, fit$arms)
  is_supplied <- fit$learners == "supplied" |
    (fit$learners == "known" & is.null(fit$nuisances$known_propensity))
  is_usable <- function(role, names) all(is_supplied[[role]], names %in% table$names)
  by_arm <- function(values) {
    rlang::set_names(as.list(values), utils::tail(fit$arms, length(values)))
  }
  given_columns <- nuisance_columns(names(given[["nuisances"]]), fit$arms)$propensity
  if (all(given_columns %in% names(given[["nuisances"]])) || "propensity" %in% names(given)) {
    roles$propensity <- NULL
  } else if (is.null(roles$propensity) && is_usable("propensity", columns$propensity)) {
    roles$propensity <- by_arm(columns$propensity)
  } else if (is.null(roles$propensity) && !is.null(fit$nuisances$known_propensity)) {
    roles$propensity <- by_arm(fit$nuisances$known_propensity)
    roles$is_assumed <- TRUE
  }
  if (is_usable("outcome", columns$mu) && !is.null(given[["propensity"]] %||% roles$propensity)) {
    roles$nuisances <- as.list(rlang::set_names(columns$mu))
  }
  roles
}

# The cost and price as one role per treatment: those given, or else the fit's. Only a budget needs
# a price.
with_amounts <- function(roles, fit, table, needs_price = !is.null(fit$settings[["budget"]])) {
  if (!needs_price && !all(fit$price$is_constant)) roles$price <- roles[["price"]] %||% 1
  is_given <- !is.null(roles[["cost"]])
  for (arg in c("cost", "price")) {
    roles[[arg]] <- if (is.null(roles[[arg]])) {
      fitted_amounts(fit, arg)
    } else {
      treatment <- list(arms = fit$arms, details = fit[["arm_details"]])
      identification_family(fit)$read_amounts(roles[[arg]], table, treatment, arg, needs_price)
    }
  }
  if (is_given || !all(fit$cost$is_constant)) {
    roles$cost <- costs_in_unit(roles$cost, table, fit$outcome, warns = is_given)
  }
  roles
}

# A role that the fit was given as a vector is looked for under its argument's name.
vector_role <- function(table, name) {
  if (!name %in% table$names) {
    fail(
      "argument",
      paste0("`newdata` has no column ", ticked(name), ", which the fit was given as a vector."),
      paste0("Give ", listed(ticked(union("y", name))), " for the new rows.")
    )
  }
  name
}
