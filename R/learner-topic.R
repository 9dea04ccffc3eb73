#' The default learner, for a methods section
#'
#' What [ptcate()] does with `outcome_model`, `propensity` and `pseudo_outcome` at `"auto"` and
#' `effect_model` at `"mlp"`. Every step is repeated without each of the `folds`, which gives the
#' out-of-fold values that estimates rest on (see [ptcate_inference]). Covariates are centred and
#' scaled robustly, and bent softly beyond three scales.
#'
#' @section Three candidates:
#' The outcome and the propensity are each a stack (Breiman, 1996) of three candidates, trained on
#' four fifths of the rows. The other fifth sets their weights, which are non-negative, sum to 1 and
#' are drawn towards equal shares.
#'
#' * **Stepwise**: a least-squares sum of up to 120 lines, steps, hinges, levels and products of up
#'   to three of them, as in Friedman (1991). A term must gain a chi-squared of 2.6 times one plus
#'   the log of the number of its rivals, and pass a test with cluster-robust errors.
#' * **Additive**: a line and a curve with five knots per covariate. Each is zero or normal with one
#'   of six variances, whose shares are learned by variational empirical Bayes.
#' * **Network**: two hidden layers of 32 units (16 for the propensity), with a group lasso on the
#'   inputs, trained by Adam with early stopping.
#'
#' One model serves all arms. A term may be shared by them, belong to the treatments, rise with
#' their order, or belong to one arm, so the effect is shrunk apart from the baseline. The
#' propensity's sums are fitted on the log odds by Fisher scoring, each arm against the rest, and
#' its stepwise terms are added to the additive fit.
#'
#' @section Two additions to the outcome model:
#' Where the covariates explain over a tenth of who gets an arm, the fitted propensity is one more
#' covariate (Hahn, Murray and Carvalho, 2020).
#'
#' Where the additive fit of a non-binary outcome leaves a clear bend, a single-index model is
#' tried: each arm's mean is a line or an exponential, or both, in one additive score. A log link
#' is a special case. If it fits about as well as either sum, all three candidates start from it.
#'
#' @section The pseudo-outcome:
#' It is a smooth estimate of the effect, judged throughout by the R pseudo-outcome (Nie and Wager,
#' 2021):
#'
#' 1. The candidates' effects, averaged over folds and a refit on all rows, are weighted by how well
#'    their held-out values follow it. Without evidence the weights fall to 0, and the effect is
#'    constant.
#' 2. A clear bend along the stack's own values is added back, which sharpens blurred boundaries.
#' 3. A clear slope of the effect on the prognosis is restored.
#' 4. The stepwise and additive learners fit what is left, asking for 1.5 times the usual evidence.
#'    This keeps the result right where only the propensity is.
#' 5. A Bayesian average over all subgroups of up to three conditions takes its place, as far as
#'    the evidence favours one subgroup. This step is skipped beyond 60,000 comparisons.
#'
#' @section The rule:
#' At gamma = 0, g fits that pseudo-outcome from the modifiers: the single-index curve if there was
#' one, then the stepwise and additive sums, then a network with layers of 32 and 16 units for the
#' rest. Retargeting moves the network alone.
#'
#' @section Each person's interval:
#' The variance behind `predict(interval = "confidence")` is `0.7 J + 0.45 V + 0.3 D + 0.6 N`:
#'
#' * `J`, the variance of the folds' g at the row;
#' * `V`, that of the candidates' effects between folds;
#' * `D`, their mean squared distance from g, which stands for bias;
#' * `N`, the variance that an average effect would have if every row had this one's noise and
#'   propensities, with the design effect of weights and clusters.
#'
#' The last three are kept as one smooth model of the modifiers. For another class of g, the
#' candidates' mean takes its place, and `V` that of `J`. The multiples were set on simulations;
#' they come from no theorem.
#'
#' With `folds = 1` there is no `J` or `V`, and the rest is
#' tripled. An error that all candidates and folds share, such as a sharp boundary that runs across
#' several covariates, is not seen, and intervals then cover far less.
#'
#' @references
#' Breiman, L. (1996). Stacked regressions. *Machine Learning*, 24, 49-64.
#'
#' Friedman, J. H. (1991). Multivariate adaptive regression splines. *Annals of Statistics*, 19,
#' 1-67.
#'
#' Hahn, P. R., Murray, J. S. and Carvalho, C. M. (2020). Bayesian regression tree models for causal
#' inference. *Bayesian Analysis*, 15, 965-1056.
#'
#' Nie, X. and Wager, S. (2021). Quasi-oracle estimation of heterogeneous treatment effects.
#' *Biometrika*, 108, 299-319.
#' @name ptcate_learner
NULL
