#' Offers that not everyone takes up
#'
#' In a trial, people do not always take what they were assigned, and those who do are not like
#' those who do not. Outside trials, something may push people towards a treatment as if by lot.
#' Give that offer as the `instrument` of [ptcate()], and what was taken as the `treatment`. Each
#' has two values. *Compliers* take the treatment if it is offered and not otherwise, and theirs are
#' the only effects that such data show (Imbens and Angrist, 1994). Others may take it without an
#' offer, or refuse it.
#'
#' @section Assumptions:
#' * Among rows with the same covariates, the offer is as good as random. `propensity` is its
#'   chance, known or estimated, and [balance()] and overlap concern the offer.
#' * It changes the outcome only through the treatment.
#' * It puts no one off the treatment.
#'
#' The treatment itself may be confounded by anything. Data cannot confirm the last two.
#'
#' @section What the results mean:
#' The arms are the instrument's values, with the offer second. If the first value clearly raises
#' the uptake, they swap places, with a note. `arms` in [ptcate()] orders the treatment's values.
#'
#' | Result | Meaning |
#' |---|---|
#' | [predict.ptcate()] | The effect of treatment on compliers like the row |
#' | Decisions, [rule()], [as_sql()] | Whether to make the offer |
#' | [average_effect()], [moderators()], [calibration()] | Effects on compliers |
#' | `target = "assignment"` | The effect of the offer on the outcome, over all rows |
#' | `target = "uptake"`, `glance()$compliance` | Its effect on uptake: the share of compliers |
#' | [policy_value()], [gain_curve()], the verdict | Of offering by a rule, per row |
#' | The baseline | Offering to everyone, to no one, or by lot |
#'
#' @section Costs, budgets and limits:
#' `cost` is paid for everyone who takes the treatment, with an offer or without. So an offer pays
#' where the effect on compliers exceeds the cost, however few they are.
#'
#' `budget`, `price` and limits on shares count offers, which are what a rule can control. A scarce
#' offer is worth more where more people comply. So under these, the rules at a gamma above 0 rank
#' rows by their compliance times their net effect, and are selected if that gains. Their values
#' then serve for deciding; `predict(gamma = 0)` keeps the effects. A `budget` that is first given
#' to `predict()` ranks by those alone. A limit's `shadow_price` is per complier: times the
#' compliance, it is per row.
#'
#' @section Weak instruments:
#' The effect on compliers is a ratio: the offer's effect on the outcome over that on uptake. Its
#' interval holds every value `t` for which the offer has no clear effect on the outcome less `t`
#' times the uptake (Anderson and Rubin, 1949). That stays valid however few comply. It need not be
#' symmetric, and runs from `-Inf` to `Inf` where the rows cannot rule out that nobody complies.
#' Intervals for individuals widen in the same proportion. Values of rules divide by nothing, and
#' need no such care.
#'
#' Where the share of compliers is within five standard errors of 0, the fit gives a warning of
#' class `ptcate_warning_instrument`. So do groups in [average_effect()].
#'
#' @section Method:
#' The outcome and the uptake each get the usual first stage and scores, with the offer as the arm.
#' For individual effects, the default learner regresses the outcome's residual, less a constant
#' effect times the uptake's, on the offer's residual times the modelled compliance. Stepwise and
#' additive sums take a share as far as they predict unseen rows better. Rows like those who never
#' comply count for nothing there: their effects are borrowed from the others.
#'
#' @section Not supported:
#' Censored outcomes, `missing_outcome = "model"`, `nuisances`, other pseudo-outcomes, doses,
#' [sensitivity()], and ratios on compliers give an error.
#'
#' @references Anderson, T. W. and Rubin, H. (1949). Estimation of the parameters of a single
#'   equation in a complete system of stochastic equations. *Annals of Mathematical Statistics*.
#'
#'   Imbens, G. W. and Angrist, J. D. (1994). Identification and estimation of local average
#'   treatment effects. *Econometrica*.
#' @examples
#' set.seed(1)
#' trial <- data.frame(x = rnorm(1000), offered = rbinom(1000, 1, 0.5), keen = rnorm(1000))
#' trial$took <- trial$offered * (trial$keen > -0.3)
#' trial$y <- trial$keen + trial$took * (1 + trial$x) + rnorm(1000)
#' fit <- ptcate(y ~ x, trial, took, instrument = offered, cost = 0.5, seed = 1, threads = 2)
#' fit
#' average_effect(fit, by = ~ x > 0)
#' average_effect(fit, target = "assignment")
#' @name ptcate_instruments
NULL
