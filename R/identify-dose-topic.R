#' Decide how much: continuous doses
#'
#' `ptcate(dose = amount)` learns each row's curve in an amount, such as a discount, an incentive or
#' a drug's dose, and advises one of `doses` for each. It assumes that the covariates hold all that
#' drives both the amount and the outcome. Randomised amounts guarantee that.
#'
#' @section The doses:
#' `doses` are the amounts on offer, up to 20. The first is the reference, against which effects and
#' costs are measured. By default they are the amounts themselves if those are few, and otherwise
#' round values over the range of the data, lowest first. For a change that can go either way, put
#' 0 first yourself. Some rows must have got about each dose.
#' The curves are learned from the exact amounts of all rows, whichever doses are on offer.
#'
#' `cost` and `price` are per unit of dose beyond the reference: a number, a column or a vector. Or
#' they are a function of the dose, whose value at the reference is taken off. With the default
#' price, a `budget` is the mean dose beyond the reference. A `difftime` amount counts in days.
#'
#' @section Results:
#' Doses stand where arms do elsewhere, under their numbers as names. `predict()` gives effects with
#' a column per dose but the reference, also with intervals, and decisions as numbers; so do trees
#' and [as_sql()]. [average_effect()] has a numeric `dose`, and its `plot()` draws the curve above
#' the amounts that rows got. [policy_value()] and the verdict compare the rule with every single
#' dose, and the row `"observed"` is the value of the amounts that were given. [balance()] gives
#' each covariate's correlation with the amount.
#'
#' Censored outcomes, `missing_outcome = "model"`, instruments, [sensitivity()], cards of points,
#' and your own learners, propensities or pseudo-outcomes are refused.
#'
#' @section The curves:
#' A row's curve is a baseline plus a sum of modifiers, each times a curve of its own. The modifiers
#' are the covariates, their bends, steps and products, and curves in the scores that sum up the
#' fit, so that a peak or a threshold can move from row to row. Each curve is a Bayesian average
#' over being absent, straight, smooth or rough, at up to 20 knots. An amount that a tenth of the
#' rows got exactly, such as none, is an atom: the curve may jump there.
#'
#' These curves are the pseudo-outcome of [ptcate()]'s second stage, with an effect per dose, and
#' the default `g` starts from them. Retargeting then works as for several arms: a larger gamma
#' gives up accuracy along the curve to pick the better dose, which matters most for a tree or a
#' linear rule. Read curves at `gamma = 0`.
#'
#' @section Estimates:
#' The score of a dose is the row's fitted outcome there, plus its residual, weighted by how near
#' its amount lies and by how unusual that amount is for rows like it. It is right if either the
#' curves or the model of the amounts is. The nearest `2 / n^(1/4)` of the rows count, with local
#' linear weights, and half as many at an end of the range; at an atom, only its own rows do. So the
#' intervals can miss a jump that is narrower than this window, if the curves miss it too. Where the
#' curve may rise steeply from the lowest amount and that is no atom, make a higher dose the
#' reference. For `newdata`, the model of the amounts is cross-fitted on those rows.
#'
#' @section Support:
#' A row lacks a dose if rows like it get that amount less than `3 / sqrt(n)` times as often as all
#' rows do, kept between 0.02 and 0.1. The rule never advises it that dose, even if it is the
#' reference. A tree gives a leaf only the doses that 99% of its rows have. Effects at such doses
#' are extrapolations, and the printout says where the average curve is not identified.
#'
#' @references Kennedy, E. H., Ma, Z., McHugh, M. D. and Small, D. S. (2017). Non-parametric methods
#'   for doubly robust estimation of continuous treatment effects. JRSS B, 79, 1229-1245.
#' @return `plot()` returns a ggplot.
#' @seealso `vignette("doses")`
#' @examples
#' set.seed(1)
#' shop <- data.frame(loyalty = runif(1000), discount = runif(1000, 0, 30))
#' shop$spend <- with(shop, (1 - loyalty) * 20 * (1 - exp(-discount / 10)) + rnorm(1000, 50, 3))
#' fit <- ptcate(spend ~ loyalty, shop,
#'   dose = discount, cost = 0.4, gamma = 0, seed = 1, threads = 2
#' )
#' predict(fit, data.frame(loyalty = c(0.1, 0.5, 0.9)), type = "decision")
#' plot(average_effect(fit))
#' @name ptcate_doses
NULL
