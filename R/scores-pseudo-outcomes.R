pseudo_outcome_types <- c("DR", "RA", "IPW", "PI", "R")

#' Pseudo-outcomes
#'
#' Per-row values whose mean, given the covariates, is the treatment effect when the nuisances are
#' right. With treatment `A`, outcome `Y` and propensity `e`:
#'
#' | `type` | Value | Needs to be right |
#' |---|---|---|
#' | `"PI"` | `mu1 - mu0` | both means |
#' | `"RA"` | `A (Y - mu0) + (1 - A) (mu1 - Y)` | both means |
#' | `"IPW"` | `(A - e) Y / (e (1 - e))` | the propensity |
#' | `"DR"` | `mu1 - mu0 + (A - e) (Y - mu_A) / (e (1 - e))` | either |
#' | `"R"` | `(Y - m) / (A - e)`, with `m = e mu1 + (1 - e) mu0` | the propensity |
#'
#' `"R"` must be averaged with the weights `(A - e)^2`, which favour rows with good overlap. A model
#' that cannot fit the effect exactly then describes that population rather than the sampled one.
#'
#' @param y Numeric or logical vector: the outcome, not censored.
#' @param treatment Vector of 0 and 1, a logical, or any two values of which the first in order is
#'   the control.
#' @param mu0,mu1 Numeric vectors: the expected outcome under control and under treatment.
#' @param propensity Numeric vector or one number: the probability of treatment.
#' @param type String: one of the names above.
#' @return A numeric vector with one value per row.
#' @examples
#' trial <- simulate_cate(1000, seed = 1)
#' scores <- with(trial, pseudo_outcomes(y, treatment, mu0, mu1, propensity, "IPW"))
#' c(estimate = mean(scores), truth = mean(trial$tau))
#' @export
pseudo_outcomes <- function(y, treatment, mu0 = NULL, mu1 = NULL, propensity = NULL, type = "DR") {
  check_choice(type, "type", pseudo_outcome_types)
  if (inherits(y, "Surv")) {
    fail(
      "data", "`y` is censored, and these pseudo-outcomes need an outcome that was seen in full.",
      "Give it to `ptcate()` with a `horizon`, which corrects for censoring."
    )
  }
  if (type == "IPW") {
    mu0 <- mu0 %||% 0
    mu1 <- mu1 %||% 0
  }
  if (type %in% c("PI", "RA")) propensity <- propensity %||% 0.5
  table <- list(rows = NROW(y), arg = "y")
  arm <- role_values(unwrap(treatment), table, "treatment")
  check_two_arms(arm)
  if (is_text(arm) || !all(arm %in% c(0, 1, NA))) arm <- read_treatment(arm, NULL, "treatment")$arm
  rows <- list(
    count = table$rows, y = read_numbers(read_outcome(y, "y")$y, table, NULL, "y"),
    arm = as.integer(read_numbers(arm, table, NULL, "treatment", "an arm for every row")),
    mu = list(read_numbers(mu0, table, NULL, "mu0"), read_numbers(mu1, table, NULL, "mu1")),
    propensity = read_propensities(unname(propensity), table, NULL, c("0", "1")), weights = 1
  )
  cpp_pseudo_outcomes(rows, type)
}

check_two_arms <- function(treatment) {
  count <- length(unique(treatment[!is.na(treatment)]))
  if (count > 2) {
    fail(
      "data", paste0("`treatment` has ", big(count), " values, and pseudo-outcomes compare two."),
      "Keep the rows of two arms, or use `ptcate()`, which takes up to 20."
    )
  }
}
