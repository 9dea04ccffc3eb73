# Checks and encodes everything that a fit reads from the user's data, before any training.

# `model` is a formula, or list(y = ) from the matrix method. `whole` is the table before `subset`.
read_study <- function(model, table, roles, modifiers, folds, reading, whole = table) {
  is_formula <- inherits(model, "formula")
  positions <- list(is_named = table$is_named, names = if (!is_formula) table$names)
  if (table$rows == 0) {
    fail("data", paste0(ticked(table$arg), " has no rows."), "Check how it was read or filtered.")
  }
  check_arms(roles$arms)
  source <- outcome_source(model, table, whole)
  columns <- lapply(roles[role_arguments], role_columns)
  also <- with_limited_outcomes(roles[["also"]], roles[["limits"]], table, source, reading)
  further <- further_sources(also, table, source)
  columns$also <- further_needs(further)
  blueprints <- read_blueprints(model, modifiers, table, source, columns)
  check_further_apart(further, blueprints$covariates$needs, columns[given_roles])
  if (length(source$needs) == 1) check_not_given(source, "outcome", columns[given_roles[-1]])

  outcome <- c(read_any_outcome(source$values, source$name, reading), source["name"])
  kind <- list(identification = identification_kind(roles))
  family <- identification_family(kind)
  treatment <- family$read_arms(roles, table)
  amounts <- lapply(c(cost = "cost", price = "price"), function(arg) {
    family$read_amounts(roles[[arg]], table, treatment, arg, !is.null(roles[["budget"]]))
  })
  roles[c("cost", "price")] <- list(costs_in_unit(amounts$cost, table, outcome), amounts$price)
  roles$propensity <- shared_propensity(roles$propensity, table, treatment)
  rows <- read_rows(table, outcome, treatment, roles)
  check_arm_sizes(rows, treatment$arms, folds)
  check_horizon(rows, outcome$reading, treatment$arms)
  check_seen_outcomes(rows, treatment$arms, folds)
  check_outcome_varies(rows$y, source$name)
  check_stakes(rows, treatment, roles[["budget"]])
  check_cost_unit(amounts$cost, table, source)
  further <- lapply(further, read_further, rows, treatment$arms, folds)
  further <- c(other_causes(source, outcome$reading, rows, names(further)), further)
  if (length(further) > 0) rows$also <- lapply(further, `[[`, "rows")
  later <- c(source$needs, unlist(columns[c("also", given_roles)]))
  limited <- read_limits(roles[["limits"]], list(
    table = table, rows = rows, treatment = treatment, outcomes = names(rows[["also"]]),
    later = setdiff(later, blueprints$covariates$needs)
  ))
  rows$groups <- limited$groups

  needed <- c(blueprints$covariates$needs, source$needs, unlist(columns), names(limited$groups))
  others <- code_other_columns(table, needed, rows$kept)
  ids <- setdiff(columns$clusters, blueprints$covariates$needs)
  meanings <- learn_meanings(table, setdiff(needed, ids), others)
  table <- table_select(table, needed)
  used <- table_rows(table, rows$kept)
  covariates <- learn_recipe(blueprints$covariates, used, meanings)
  check_no_copies(covariates, rows, treatment$copies %||% c(treatment = "arm"))
  list(
    table = table, rows = rows, covariates = covariates, treatment = treatment,
    identification = kind$identification,
    roles = remembered_roles(roles), budget = roles[["budget"]], limits = limited$records,
    cost = amount_summary(amounts$cost, rows$cost),
    price = amount_summary(amounts$price, rows$price),
    # Any warning about these columns was given with the covariates.
    modifiers = if (!is.null(modifiers)) {
      suppressWarnings(learn_recipe(blueprints$modifiers, used, meanings))
    },
    positions = c(positions, list(meanings = meanings)), others = others,
    also = if (length(further) > 0) lapply(further, `[[`, "outcome"),
    outcome = list(
      name = source$name, blueprint = source$blueprint, levels = outcome$levels,
      ends = outcome$ends, reading = outcome$reading, is_binary = all(rows$y == 0 | rows$y == 1)
    )
  )
}

# The roles that name columns, which new data may have too.
remembered_roles <- function(roles) {
  remembered <- lapply(roles[c("treatment", "weights", "clusters")], role_name)
  for (role in c("instrument", "dose")) remembered[[role]] <- role_name(roles[[role]])
  propensity <- roles[["propensity"]]
  if (length(role_columns(propensity)) == length(propensity)) remembered$propensity <- propensity
  copied(remembered)
}

check_stakes <- function(rows, treatment, budget) {
  if (!is.null(budget)) check_budget(budget, rows$price)
  is_costly <- any(vapply(rows$cost, function(cost) any(cost != 0), TRUE))
  if (is_costly || !is.null(budget)) {
    labels <- treatment[["details"]][["taken"]] %||% treatment$arms
    if (treatment$is_guessed) fail_guessed_arms(labels, if (is_costly) "a cost" else "a budget")
    if (treatment$is_alphabetical) caution_costly_arm(labels)
  }
}

read_blueprints <- function(model, modifiers, table, source, columns) {
  dot <- setdiff(table$names, c(source$needs, unlist(columns)))
  check_design_size(
    table$rows, if (!inherits(model, "formula") || "." %in% all.vars(model)) length(dot) else 1
  )
  covariates <- if (inherits(model, "formula")) {
    blueprint_of_formula(model, table, dot, "formula")
  } else {
    blueprint_of_columns(dot)
  }
  if (!is.null(modifiers)) {
    modifiers <- modifier_blueprint(modifiers, table, covariates$needs)
    covariates <- merge_blueprints(covariates, modifiers)
  }
  typed <- if (inherits(model, "formula")) all.vars(model[[3]]) else "."
  check_row_numbers(table, setdiff(covariates$needs, typed))
  if (length(covariates$terms) == 0 && length(typed) > 0) {
    fail("argument", "There are no covariates.", separator_hint(table) %||% "Give at least one.")
  }
  check_not_reused(covariates$needs, source, columns)
  list(covariates = covariates, modifiers = modifiers)
}

check_not_reused <- function(covariates, source, columns) {
  # An outcome such as `after - before` may be adjusted for one of its parts.
  is_whole <- inherits(source$values, "Surv") || all(source$needs %in% covariates)
  columns$outcome <- if (is_whole) source$needs
  for (role in c("outcome", given_roles)) {
    reused <- intersect(columns[[role]], covariates)
    if (length(reused) > 0) fail_reused(reused[1], role)
  }
}

modifier_blueprint <- function(modifiers, table, covariates) {
  if (inherits(modifiers, "formula") && length(modifiers) == 2) {
    blueprint <- blueprint_of_formula(modifiers, table, covariates, "modifiers")
  } else if (is.character(modifiers) && !anyNA(modifiers)) {
    blueprint <- blueprint_of_columns(unique(as_utf8(modifiers)))
    absent <- setdiff(blueprint$needs, table$names)
    if (length(absent) > 0) fail_missing_columns(table, absent)
  } else {
    fail_argument("modifiers", "a one-sided formula or column names", modifiers)
  }
  if (length(blueprint$terms) == 0) {
    fail(
      "argument", "`modifiers` names no covariate.", "Give at least one, or use `average_effect()`."
    )
  }
  blueprint
}

fail_reused <- function(name, role) {
  fail(
    "data", paste0("The covariate ", ticked(name), " is the ", role, "."),
    "Leave it out of the covariates."
  )
}

# Roles given as vectors have no name to compare, so compare their values. `fields` names those
# of the rows that hold them, by their role.
check_no_copies <- function(covariates, rows, fields) {
  design <- covariates$design
  names <- covariates$recipe$design$name[covariates$recipe$design$order]
  head <- seq_len(min(rows$count, 50))
  fields <- c(outcome = "y", fields)
  for (j in seq_along(names)) {
    column <- design$columns[[j]]
    start <- if (is.list(column)) column[[1]][head, column[[2]]] else column[head]
    for (role in names(fields)) {
      own <- rows[[fields[[role]]]]
      is_copy <- copy_test(role)
      if (is_copy(start, own[head]) && is_copy(piece_values(column), own)) {
        fail_reused(names[j], role)
      }
    }
  }
}

copy_test <- function(role) {
  switch(role,
    outcome = function(values, y) isTRUE(all(values == y)),
    dose = is_rescaling,
    is_relabelling
  )
}

is_relabelling <- function(values, arm) {
  identical(match(values, unique(values)), match(arm, unique(arm))) && !anyNA(values)
}

# Such as the amount itself, beside its logarithm as the dose.
is_rescaling <- function(values, amount) {
  ranks <- rank(amount)
  !anyNA(values) && (identical(rank(values), ranks) || identical(rank(-as.double(values)), ranks))
}

check_arms_occur <- function(treatment, name) {
  absent <- setdiff(treatment$arms, treatment$levels)
  if (length(absent) > 0) {
    fail(
      "data",
      paste0("`arms` names ", listed(quoted(absent)), ", which ", ticked(name), " does not hold."),
      paste0("Choose among ", listed(quoted(treatment$levels)), ".")
    )
  }
}

fail_guessed_arms <- function(arms, what) {
  fail(
    "argument",
    paste0("With ", what, " it matters which arm is the treatment, and text does not say."),
    paste0("Fit with `arms = c(control, treated)`, from ", listed(quoted(arms)), ".")
  )
}
