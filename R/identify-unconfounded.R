# Arms that were given at random among rows with the same covariates.

unconfounded_identification <- function() {
  list(
    targets = c(
      all = "over all rows", treated = "on the treated", control = "on the controls",
      overlap = "in the overlap"
    ),
    steadiest = "overlap",
    compared = function(fit, target) fit,
    glanced = function(fit) NULL,
    role = "treatment",
    read_arms = function(roles, table, fit = NULL) {
      name <- role_name(roles$treatment) %||% "treatment"
      values <- role_values(roles$treatment, table, "treatment")
      treatment <- read_treatment(values, fit$arms %||% roles[["arms"]], name)
      if (is.null(fit)) check_arms_occur(treatment, name)
      treatment
    },
    check = function(study, settings) NULL,
    revised = function(study, results) NULL,
    review = function(fit) NULL,
    is_sound = function(fit) TRUE,
    assumption = function(fit) {
      if (fit$learners[["propensity"]] != "known") {
        "Unless arms were randomised, this assumes that no confounder was left out."
      }
    },
    new_rows = with_propensity_source,
    report_assignment = report_assignment
  )
}

# A propensity `is_assumed` if it is the fit's and not the caller's, and the core then checks it.
with_propensity_source <- function(rows, fit, roles, given) {
  rows$is_known <- !is.null(roles$propensity) && fit$learners[["propensity"]] == "known" ||
    !is.null(given[["propensity"]])
  rows$is_assumed <- is.null(rows$propensity) || isTRUE(roles$is_assumed)
  must_be_fitted <- c(
    is.null(rows$mu %||% fit$nuisances$outcome),
    is.null(rows$propensity %||% fit$nuisances$propensity)
  )
  if (any(must_be_fitted)) check_arm_sizes(rows, fit$arms, new_row_folds)
  rows
}

report_assignment <- function(assigned) {
  remedy <- "Give `propensity` if you know how they were assigned."
  unlike <- "The rows of `newdata` were not assigned as the training rows were, "
  switch(assigned,
    unmodelled = note(
      "nuisances",
      "The fit holds no model for some nuisances, so they are cross-fitted on `newdata`.",
      "Give `nuisances` or `propensity` to use your own."
    ),
    sharper = note(
      "nuisances",
      "`newdata` shows its propensity better than the fit, so nuisances are cross-fitted on it.",
      remedy
    ),
    other = caution(
      "assignment", paste0(unlike, "so their nuisances are cross-fitted on them."), remedy
    ),
    other_but_few = caution(
      "assignment", paste0(unlike, "and are too few to learn how. The estimates may be biased."),
      remedy
    )
  )
}
