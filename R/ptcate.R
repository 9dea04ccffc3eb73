#' Learn whom to treat, and how much it helps
#'
#' Estimates each individual's treatment effect, retargets the estimate so that comparing it with
#' the cost makes good decisions, and measures the resulting rule against giving one arm to
#' everyone. It assumes that the covariates hold everything that drives both treatment and outcome,
#' and that every kind of individual could have been in any arm. A randomised trial guarantees both.
#' Where the first is in doubt, see [sensitivity()] and [ptcate_instruments].
#'
#' @section The arguments, by question:
#' | Question | Arguments |
#' |---|---|
#' | Which rows, and how were they sampled? | `data` or `x`, `subset`, `weights`, `clusters` |
#' | What is the outcome? | `formula` or `y`, `maximize`, `also` |
#' | Was it always seen? | `horizon`, `estimand`, `cause`, `missing_outcome` |
#' | What was given, and how? | `treatment`, `arms`, `propensity`; `instrument`; `dose`, `doses` |
#' | What does treating cost? | `cost` |
#' | What may the rule not do? | `budget`, `price`, `limits` |
#' | What should the rule look like? | `effect_model`, `modifiers`, `gamma` |
#' | How are effects estimated? | `outcome_model`, `nuisances`, `pseudo_outcome`, `folds` |
#' | How does it run? | `seed`, `threads`, `verbose`, `control` |
#'
#' @section Naming columns:
#' `treatment`, `instrument`, `dose`, `weights`, `clusters`, `cost`, `price` and `propensity` take a
#' column as `"w"`, `w` or `~w`, an expression of columns, or a vector. Where a variable has a
#' column's name, the column is used, with a warning if they differ; write `!!w` for the variable.
#' An argument of your own function, and a variable that holds a column's name, stand for their
#' values.
#'
#' @section Method:
#' The first stage predicts the outcome in each arm and the chance of treatment, and turns these
#' into a pseudo-outcome `T` whose conditional mean is the effect. The second stage finds the model
#' `g` that minimises
#' \deqn{(1 - \gamma) E[(T - g)^2] / s^2 - \gamma E[1(g > c) (T - c)] / s}
#' for cost `c` and scale `s`. At gamma = 0 that is an ordinary effect estimate; a larger gamma
#' gives up accuracy for better decisions. See `vignette("why-retarget")`.
#'
#' @section Several arms and budgets:
#' With arms `k = 0, ..., K - 1`, `g` has one effect per treatment, and the objective is our
#' extension of the paper's: the squared error is the mean over treatments, and the indicator picks
#' the arm with the largest `g - c`, or the control if none is positive. In training it is smoothed
#' by a softmax. The default learners share terms among all arms, among the treatments, and along
#' the order of `arms`, so list graded arms in order.
#'
#' Under a `budget`, each cost gains the treatment's `price` times the smallest multiplier that
#' keeps the budget on the training rows. Rows that tie at that threshold draw lots for what is
#' left; see [ptcate_limits].
#'
#' @section The defaults:
#' `"auto"` nuisance models stack a stepwise sum of terms, a shrunk additive model and a sparse
#' network. The `"auto"` pseudo-outcome is a Bayesian average over explanations of how the effect
#' varies, weighted by their evidence. [ptcate_learner] has the details.
#'
#' @section The choice of gamma:
#' A gamma qualifies if, on held-out rows, its rule's value exceeds that of gamma = 0 by two
#' standard errors and by a thousandth of `s`, both measured on the pseudo-outcome. The smallest
#' gamma with nine tenths of the best such gain is selected, or 0 if none qualifies. Trees and cards
#' choose otherwise; see [learner_tree()].
#'
#' @section Honest evaluation:
#' For each fold, both stages, all tuning and the choice of gamma are run without that fold's
#' outcomes. The fold then scores the result. The model that `predict()` applies to new data is
#' fitted on all rows. [ptcate_inference] describes the intervals and the check of overlap.
#'
#' @param formula Formula: `outcome ~ covariates`. `.` means every column that has no other role.
#'   Transformations and interactions are replayed at prediction. See [ptcate_data] for column
#'   types. `outcome ~ 1` estimates the average effect alone.
#' @param data Data frame or matrix with the formula's columns. It may come first, as in a pipe.
#' @param x Data frame, matrix or sparse matrix of covariates.
#' @param y Vector: the outcome, as numbers, a logical, a factor whose second level is the event,
#'   or a right-censored [survival::Surv()].
#' @param treatment Column name or vector: the arm of each row.
#' @param instrument Column name or vector of two values: an offer or assignment that moves the
#'   treatment, and the outcome only through it. See [ptcate_instruments].
#' @param dose Column name or numeric vector: the amount that each row got, in place of `treatment`.
#'   See [ptcate_doses].
#' @param doses Numeric vector: the amounts that can be given, up to 20, the reference first.
#' @param ... For the matrix method, any argument of the formula method. Anything else is an error.
#' @param arms Vector of 2 to 20 arms, the control first, or `c(control = , treated = )` in any
#'   order. Rows of other arms are left out. By default the control is `FALSE`, the lower number or
#'   the first level. Required where the treatment has more than two values, and for a text
#'   treatment with a cost or budget.
#' @param cost Number, `difftime`, column name or numeric vector: what treating each row would cost,
#'   in outcome units. Where treatments differ, a vector, list or matrix of these, named by arm,
#'   such as `c(low = fee, high = 2)`. The control costs nothing. With a `dose`, it is per
#'   unit, or a function of the dose.
#' @param budget Number: the most that the rule may spend per row on average. With the default
#'   `price` it is the share treated. The rule is trained, selected and judged under it.
#' @param price What each treatment spends of the `budget`, in the forms of `cost`.
#' @param limits A limit on the rule, or a list of them: see [ptcate_limits]. `budget` is one more.
#' @param horizon Number or `difftime`: for an outcome `Surv(time, status)`, the time up to which
#'   arms are compared. See [ptcate_censoring].
#' @param estimand String: `"rmst"`, the mean time without the event up to `horizon`; `"survival"`,
#'   the chance of no event by then; `"risk"`, the chance of the event; or `"time_lost"` to it.
#'   The default is `"rmst"`, or with `cause`, `"risk"`. Effects and costs are in these units.
#' @param missing_outcome String: `"drop"` leaves out rows whose outcome is `NA`; `"model"` keeps
#'   them and corrects for who dropped out.
#' @param cause String: for `Surv(time, f)`, where the factor `f` has censoring as its first level,
#'   the event of interest. Every other cause becomes an outcome of its level's name.
#' @param also One-sided formula: further outcomes, numeric or binary, as in `~ bleed + stay`. They
#'   are scored on the same folds and propensities, are never covariates, and the rule does not aim
#'   at them. Their missing values are corrected for, as by `missing_outcome = "model"`.
#' @param maximize Logical: `FALSE` where a lower outcome is better. By default that holds only for
#'   the estimands `"risk"` and `"time_lost"`.
#' @param gamma Numeric vector within \[0, 1\]: the path. 0 is always fitted, and a single value is
#'   the selected one.
#' @param effect_model `"mlp"`, `"linear"`, `"tree"`, `"points"`, or one of [learner_mlp()],
#'   [learner_linear()], [learner_tree()] and [learner_points()]: the class of `g`.
#' @param modifiers One-sided formula or character vector: the covariates that `g` may use. All
#'   covariates still adjust for confounding, and `predict()` needs only these.
#' @param pseudo_outcome String: `"auto"`, `"DR"`, `"RA"`, `"IPW"`, `"PI"` or `"R"`. See
#'   [pseudo_outcomes()]. `"R"` targets a population weighted towards good overlap, and needs two
#'   arms.
#' @param outcome_model `"auto"` or a learner, such as [learner_tarnet()] or [learner_ranger()].
#' @param propensity `"auto"`, a learner, or the known probability of treatment: a number, a column
#'   name or a numeric vector. With more arms, a vector, list or matrix of these, named by arm.
#'   With an `instrument`, it is the chance of the offer.
#' @param nuisances Data frame with your own predictions `mu0`, `mu1` and `propensity`, or
#'   `mu_<arm>` and `propensity_<arm>` for each arm. Evaluation is honest only if each was made
#'   without its own row. They may have seen other rows of its fold, so the rules that the folds
#'   score follow the default learner's plug-in effects, and only the final model follows yours.
#' @param weights Column name or numeric vector: sampling weights.
#' @param clusters Column name or vector: groups that stay together in every split and standard
#'   error.
#' @param folds Integer: the number of cross-fitting folds. `1` fits and scores on all rows, as the
#'   paper does; results are then marked in-sample.
#' @param seed Integer. `NULL` draws one from R's generator; a given seed leaves that untouched.
#' @param threads Integer. The default is the option `ptcate.threads`, else the available cores. It
#'   never changes a result.
#' @param verbose Logical: whether to show a progress bar.
#' @param control A [ptcate_control()].
#' @param subset Logical expression of columns, or a vector of row numbers or names: the rows to
#'   fit, as in [stats::lm()]. Results per row are for these rows only.
#' @return An object of class `ptcate`: plain data that `saveRDS()` can store (see [ptcate_format]).
#'   `fit$gamma` is the selected gamma.
#' @references Frauen, D., Melnychuk, V., Schweisthal, J., van der Schaar, M. and Feuerriegel, S.
#'   (2025). Treatment effect estimation for optimal decision-making.
#' @seealso [predict.ptcate()], [summary.ptcate()], [policy_value()], [plot.ptcate()],
#'   [update.ptcate()]
#' @examples
#' trial <- simulate_cate(1000, "sigmoid", seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = "linear", seed = 1, threads = 2)
#' summary(fit)
#' predict(fit, data.frame(x = c(-0.5, 0.5)), type = "decision")
#' @export
ptcate <- function(x, ...) {
  # Dispatch would evaluate whichever argument comes first, and that may be a bare column name.
  if (missing(x) && "formula" %in% ...names()) {
    return(record_data_source(ptcate.formula(...), match.call()$data, parent.frame()))
  }
  UseMethod("ptcate")
}

#' @rdname ptcate
#' @export
ptcate.formula <- function(formula, data, treatment, ..., arms = NULL, cost = 0, maximize = NULL,
                           gamma = c(0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.98), effect_model = "mlp",
                           modifiers = NULL, pseudo_outcome = "auto", outcome_model = "auto",
                           propensity = "auto", nuisances = NULL, weights = NULL, clusters = NULL,
                           folds = 5, seed = NULL, threads = NULL, verbose = interactive(),
                           control = ptcate_control(), subset = NULL, budget = NULL, price = 1,
                           horizon = NULL, estimand = NULL, missing_outcome = "drop",
                           also = NULL, cause = NULL, limits = NULL, instrument = NULL, dose = NULL,
                           doses = NULL) {
  check_dots(rlang::enquos(...), names(formals(ptcate.formula)))
  if (missing(data)) {
    fail("argument", "`data` is missing.", "Give the data frame that holds the formula's columns.")
  }
  is_formula <- inherits(formula, "formula")
  table <- as_table(data, if (is_formula) "data" else "x")
  arguments <- setdiff(names(formals(ptcate.formula)), unrecorded_arguments)
  captured <- capture_arguments(arguments, environment())
  if (rlang::quo_is_missing(captured$treatment)) captured$treatment <- rlang::quo(NULL)
  roles <- resolve_roles(captured[role_arguments], table)
  if (is.null(roles$treatment %||% roles$dose)) {
    fail(
      "argument", "`treatment` is missing.", "Give the name of the treatment column, or its values."
    )
  }
  check_flag(verbose, "verbose")
  instruction_set()
  threads <- thread_count(threads)
  rows <- subset_rows(captured$subset, table, rownames(data))
  chosen <- if (!is.null(rows)) list(rows = rows, of = table$rows)
  roles <- subset_values(c(roles, list(nuisances = nuisances)), rows, table$rows)
  if (!is_formula) formula <- subset_values(formula, rows, table$rows)
  for (arg in formula_arguments) readable_argument(get(arg), arg)
  values <- c(roles, mget(setdiff(arguments, c(names(roles), "subset"))), list(subset = rows))

  learners <- choose_learners(effect_model, outcome_model, roles$propensity, nuisances)
  reading <- outcome_reading(horizon, estimand, missing_outcome, cause)
  maximize <- maximize %||% (!reading$estimand %in% loss_estimands)
  settings <- fit_settings(learners, gamma, pseudo_outcome, folds, maximize, seed, control)
  roles[c("arms", "propensity", "budget")] <- list(arms, learners$known_propensity, budget)
  roles$also <- also
  roles$limits <- as_limits(limits)
  roles$doses <- doses
  study <- read_study(
    formula, table_rows(table, rows), roles, modifiers, folds, reading,
    whole = table
  )
  study$outcome$kind <- outcome_kind(study$outcome$reading)
  fit <- fit_study(study, learners, settings, control, threads, verbose)
  fit <- record_call(fit, formula, values, captured, table, chosen)
  fit <- record_data_source(fit, substitute(data), parent.frame())
  own_inputs(fit, inherits(data, "data.table"))
}

#' @rdname ptcate
#' @export
ptcate.default <- function(x, y, treatment, ...) {
  if (!missing(x) && "formula" %in% ...names()) {
    # After the data and a named formula, an unnamed treatment lands in `y`.
    treatment <- if (missing(y)) rlang::enquo(treatment) else rlang::enquo(y)
    fit <- ptcate.formula(data = x, treatment = !!treatment, ...)
    return(record_data_source(fit, substitute(x), parent.frame()))
  }
  if (missing(x) || missing(y) || is_string(x)) {
    fail(
      "argument", "`ptcate()` needs a formula, or covariates `x` and an outcome `y`.",
      "Call `ptcate(y ~ ., data, treatment)` or `ptcate(x, y, treatment)`."
    )
  }
  is_vector <- all(is.atomic(x), length(x) > 0, is.null(dim(x)))
  model <- if (inherits(y, "formula")) y else list(y = y)
  fit <- ptcate.formula(model, if (is_vector) data.frame(x = x) else x, {{ treatment }}, ...)
  if (identical(fit$call[["y"]], not_stored)) fit$call$y <- bare_expression(substitute(y))
  record_data_source(fit, substitute(x), parent.frame())
}
