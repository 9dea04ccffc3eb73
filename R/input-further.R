# Reads the further outcomes of `also`, which the rule does not aim at.

# One source per outcome, by its name, as outcome_source() gives.
further_sources <- function(also, table, main) {
  if (is.null(also)) {
    return(list())
  }
  if (is.character(also) && !anyNA(also)) also <- rlang::new_formula(NULL, sum_of_names(also))
  check_one_sided(also, "also")
  terms <- if (!"." %in% all.vars(also)) formula_terms(also[[2]], character(), "also")
  variables <- as.list(attr(terms, "variables"))[-1]
  if (length(variables) == 0 || !identical(attr(terms, "order"), rep(1L, length(variables)))) {
    fail_argument("also", "a sum of outcomes", also, "Write it like `~ bleed + I(stay > 7)`.")
  }
  sources <- lapply(variables, function(expr) {
    outcome_source(rlang::new_formula(expr, 1, environment(also)), table)
  })
  names(sources) <- vapply(sources, `[[`, "", "name")
  if (main$name %in% names(sources)) {
    fail(
      "argument", paste0("`also` names ", ticked(main$name), ", which is the main outcome."),
      "List only other outcomes."
    )
  }
  sources
}

further_needs <- function(sources) {
  unlist(lapply(sources, `[[`, "needs"), use.names = FALSE)
}

# Returns its description, `outcome`, and its part of the record, `rows`. Missing values are
# corrected for and cost no row, so that the main outcome's fit is the same with it and without.
read_further <- function(source, rows, arms, folds) {
  if (inherits(source$values, "Surv")) {
    fail(
      "argument", paste0("The further outcome ", ticked(source$name), " is censored."),
      "Give numbers or binary outcomes in `also`; for competing events, use `cause`."
    )
  }
  read <- read_any_outcome(source$values, source$name, list(keeps_missing = TRUE))
  own <- list(y = copied(take(read$y, rows$kept)))
  own$incomplete <- lapply(read[["incomplete"]], take, rows$kept)
  if (anyNA(own$y)) {
    fail(
      "data", paste0("The further outcome ", ticked(source$name), " is missing in every row."),
      "Leave it out of `also`."
    )
  }
  check_outcome_varies(own$y, source$name)
  lost <- sum(own$incomplete[["is_lost"]])
  if (lost > 0) {
    check_seen_outcomes(replace(rows, names(own), own), arms, folds)
    note(
      "rows", paste0(ticked(source$name), " is missing in ", counted(lost, "row"), "."),
      "Its estimates assume that this depends only on the covariates and the arm."
    )
  }
  outcome <- list(
    kind = outcome_kind(read$reading), name = source$name, blueprint = source$blueprint,
    levels = read$levels, ends = read$ends, reading = read$reading,
    is_binary = all(own$y == 0 | own$y == 1)
  )
  list(outcome = outcome, rows = further_record(own, outcome))
}

# `own` has `y`, and what is `incomplete` about it.
further_record <- function(own, outcome) {
  c(with_outcome_fields(own, outcome), is_binary = outcome$is_binary)
}

# `given` has, by role, the columns of what rows were given.
check_not_given <- function(source, noun, given) {
  role <- names(Filter(function(columns) any(source$needs %in% columns), given))
  if (length(role) > 0) {
    fail(
      "argument", paste0("The ", noun, " ", ticked(source$name), " reads the ", role[1], "."),
      "An outcome must be something that the treatment may change."
    )
  }
}

check_further_apart <- function(sources, covariates, given) {
  for (source in sources) {
    check_not_given(source, "further outcome", given)
    if (length(source$needs) > 0 && all(source$needs %in% covariates)) {
      fail_reused(source$needs[1], "further outcome")
    }
  }
}
