#' Censored, competing and missing outcomes
#'
#' Write a time that not everyone has reached as `Surv(time, status)`, and give a `horizon`. Effects
#' and costs are then in time without the event up to it or, with `estimand = "survival"`, in the
#' chance of no event by then. For an outcome that is just missing, use
#' `missing_outcome = "model"`. Both assume that who is lost depends only on the covariates and the
#' arm, which no check can show.
#'
#' @section Competing events:
#' Where one event forestalls another, as deaths from different causes do, write `Surv(time, f)`.
#' The factor `f` has censoring as its first level and then up to 20 causes, and `cause` names the
#' one that the rule aims at. The estimand is its `"risk"` by the horizon (the cumulative
#' incidence), or the `"time_lost"` to it before then (the area under that curve). Both also serve a
#' single kind of event. Lower is better unless you give `maximize`.
#'
#' A competing event is an outcome that was seen, not censoring. So a treatment can lower one risk
#' by raising another, and every other cause is shown beside it, as a further outcome with its
#' level's name. Give that name as `outcome` to [average_effect()] or [policy_value()], or put a
#' limit on it. A cause that no row has before the horizon is left out, with a message.
#'
#' @section Method:
#' The event and the censoring each get a discrete-time logistic hazard: a baseline per arm, times a
#' sparse sum of lines, steps, hinges and products that may differ by arm and, with 500 or more
#' hits, over up to three periods. Censoring times are binned at 32 to 96 quantiles, or used as they
#' are if they take fewer values; at a tie the event comes first. The models are cross-fitted, each
#' on at most 200,000 rows, and give every row a stand-in outcome whose mean is right if either
#' model is. The rest of the fit takes that as the outcome, so its scores are doubly robust to
#' censoring and to confounding (Cui et al., 2023). The event model's own effects, under which
#' a constant hazard ratio is the simplest case, are where the default pseudo-outcome starts (see
#' [ptcate_learner]).
#' Each cause has its own hazard, against no event, and all causes' outcomes share one set of these
#' models. Follow-up beyond the horizon is not used.
#'
#' Dropout is the same with one point in time. Without censoring before the horizon, the fit is that
#' of the plain outcome. New rows get models of their own.
#'
#' Where the verdict is close, each further split of the rows fits the hazards again, and a fit can
#' take five times as long. `ptcate_control(repeats = 1)` gives the same effects and rule, with a
#' verdict that depends more on the seed.
#'
#' @section Support:
#' A row lacks support if, in some arm, its chance of still being followed falls below 5% while its
#' outcome has over a 10% chance of being open. The bound is up to 20% for arms under 200 rows, and
#' lower for those over 4,000; weights are clipped at it. This counts as poor overlap (see
#' [ptcate_inference]): use an earlier horizon.
#'
#' @section Forms:
#' The status is 0/1, 1/2 or logical. Times may tie, be 0 or be a `difftime`. Printouts take the
#' unit from that, from a `difftime` horizon, from a time named like `days`, or from a horizon that
#' is a multiple of 365. Interval and start-stop data are refused, as is a horizon past the
#' follow-up of an arm that has censoring.
#'
#' @references Cui, Y., Kosorok, M. R., Sverdrup, E., Wager, S. and Zhu, R. (2023). Estimating
#'   heterogeneous treatment effects with right-censored data via causal survival forests.
#' @examples
#' if (requireNamespace("survival", quietly = TRUE)) {
#'   fit <- ptcate(
#'     survival::Surv(time, status) ~ age + nodes + extent, survival::colon, rx,
#'     subset = etype == 2, arms = c("Obs", "Lev+5FU"), horizon = 5 * 365, seed = 1, threads = 2
#'   )
#'   print(fit)
#'   plot(fit, type = "survival")
#'
#'   liver <- transform(survival::pbc, end = factor(status, 0:2, c("alive", "transplant", "death")))
#'   fit <- ptcate(
#'     survival::Surv(time, end) ~ age + bili + albumin, liver, trt, subset = !is.na(trt),
#'     arms = c(2, 1), horizon = 5 * 365, cause = "death", seed = 1, threads = 2
#'   )
#'   average_effect(fit, outcome = "transplant")
#' }
#' @name ptcate_censoring
NULL
