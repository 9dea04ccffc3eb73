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
#' It is a Bayesian average over explanations of the effect, fitted to the residuals of outcome and
#' treatment (Nie and Wager, 2021). So it stays right where only the propensity is.
#'
#' * **Scale.** The effect is a constant difference or, for a risk or a positive amount, a constant
#'   odds ratio or ratio. For a censored time it starts from the hazard's effects. To that, every
#'   covariate may add a little.
#' * **Shape.** Any number of features come on top: a line or a smooth curve in one covariate or in
#'   the prognosis, a level, or a subgroup of up to three conditions. Their priors are normal, from
#'   2 to 170 standard errors of an average effect in size. Gibbs sampling gives the posterior.
#' * **Noise.** Rows count by their estimated precision, up to ten times the usual. Heavy-tailed
#'   residuals are split into Huber's scores and the rest, whose averages are added, so an effect in
#'   the tail is kept.
#' * **Flexible rivals.** The candidates' effects, averaged over folds and a refit on all rows, take
#'   a share as far as they predict held-out residuals better.
#'
#' With several arms, one average compares all treatments with the control, and one each treatment
#' with the others.
#'
#' @section The rule:
#' At gamma = 0, g fits that pseudo-outcome from the modifiers: the single-index curve if there was
#' one, then the stepwise and additive sums, then a network with layers of 32 and 16 units for the
#' rest. Retargeting moves the network alone.
#'
#' @section Each person's interval:
#' The variance behind `predict(interval = "confidence")` is the posterior's, with the distance
#' between the average and its rivals, kept as a smooth model of the modifiers. To it is added 0.7
#' times the variance of the folds' g at the row, for the steps that the posterior takes as given.
#' An error that all explanations share, such as a sharp boundary that runs across several
#' covariates or ends a region without noise, is not seen, and intervals then cover far less.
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
