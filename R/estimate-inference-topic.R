#' How estimates, intervals and verdicts are made
#'
#' The first stage ends in one table of scores: for each row and arm, an out-of-fold mean outcome
#' and propensity, and from them a doubly robust stand-in for the outcome under that arm. Every
#' average effect, rule's value and point of a curve is a weighted sum of it.
#'
#' @section Standard errors:
#' They are the jackknife's over clusters, or over rows without them. Intervals use Student's t with
#' the degrees of freedom of Bell and McCaffrey (2002), which are few where a few clusters, weights
#' or inverse propensities dominate. Independent rows with over 100 get normal intervals.
#'
#' @section Rules and rankings on the training rows:
#' Each fold is scored by a model that was trained on the others, so the folds depend on each other
#' wherever the models are unsure. That can double a variance. Values, gain curves and calibration
#' groups add the part of that bound which the disagreement among the folds' models calls for. Rows
#' are ranked only within their fold, because a fold's level is noise that runs against its own
#' rows.
#'
#' The folds' rules stand in for the final one. Where they depart from its usual arm more than twice
#' as often as it does, their departures count in proportion, so a blanket rule has exactly its
#' arm's value.
#'
#' Where variation is only just detectable, the folds' rules find less of it than the final one. The
#' gain's interval then covers about nine times in ten, and nearly always misses by being too low.
#' That errs against "beats", and "does not beat" also needs the ceiling below.
#'
#' @section The baseline and the verdict:
#' The baseline's shares solve a linear programme: the largest mean benefit whose mean loads keep
#' every limit. To beat it, a rule must also beat each blanket rule that would be best if one arm's
#' mean were off by three standard errors; without limits, every arm.
#'
#' "Does not beat" needs a ceiling on the gain of any rule. It is what the outcome model's effects
#' offer, plus the most that further variation could add (Scarf, 1958). That variation is taken to
#' be as large as a test of the modifiers finds four times in five: a standard deviation of about
#' five standard errors of the average effect for ten modifiers. Variation that is larger and yet
#' escapes every model is not allowed for.
#'
#' @section Advice, chance, stability and rows needed:
#' A rule's gain is that of a lottery with its shares, plus what it earns by choosing the rows. The
#' second part is 0 unless effects vary, and is taken to be at least 0 if they do. The odds that
#' they vary start even and are multiplied by `0.25 * p^-0.75`, for the p-value of that test. The
#' `chance` and the expected gain follow, so a rule can be the better bet although its own noisy
#' estimate is below 0.
#'
#' For `stability`, each fold's deviation from the folds' mean effects is enlarged to the size of a
#' new sample's and added to the final effects. `rows_needed` is for a study that scores this rule
#' as it stands, by [policy_value()] with `newdata`, and finds it above every such blanket rule. It
#' grows with the inverse square of the gain, and is as unsure as that is.
#'
#' @section Checks of the covariates:
#' With a known `propensity`, a covariate that differs between the arms at a level of 0.001 over
#' all covariates gives a warning of class `ptcate_warning_balance`. With an estimated one, so does
#' [average_effect()] where weighting leaves a standardised difference of 0.25 that is beyond
#' chance. A printout notes covariates that predict 90% of the outcome's variance.
#'
#' @section Two fits compared:
#' Two rules that are learned from the same rows waver together. In [policy_value()] with another
#' fit as `baseline`, only the part of their disagreement that they do not share widens the
#' interval, and by 0.4 of its bound, which is about what errors reach in simulations.
#'
#' @section Repeated splits:
#' The split into folds moves the z-score of a gain by about 0.4. While the verdict is within two
#' such deviations of changing, divided by the root of the splits so far, the rows are split again
#' and the splits are averaged (`repeats` in [ptcate_control()]). Only the first split follows the
#' seed, so trying seeds seldom buys a verdict. The others follow the order of the rows, which moves
#' the z-score of a close gain by about 0.13. The model that `predict()` applies is the same for any
#' number of splits.
#'
#' @section Overlap:
#' A row has support if rows like it occur in every arm. For each arm, the rows are sorted by their
#' propensity for it, and the lowest lack support as far up as the arm's observed share among them
#' stays below `5 / (sqrt(n) log(n))` (Gruber et al., 2022), or a fifth of the arm's usual
#' propensity if that is less. Here `n` is the number of rows, at most four times the arm's.
#' Estimated propensities are clipped at 0.01, or at that bound if it is less, and rows below lack
#' support too. Known propensities are not clipped, and rows lack support only where the arm is all
#' but absent. With estimated ones, support also fails in a whole region without a row of some arm,
#' such as one level or all values beyond a point, if it is too large for chance.
#'
#' Overlap is poor where more than `1.5 / sqrt(n)` of the rows lack support, kept between 1% and 5%.
#' Then the average effect over all rows is not identified, functions that return an estimate warn
#' with the class `ptcate_warning_overlap`, and the verdict uses only rows with support. If over
#' two thirds lack it, the verdict is "cannot tell", and the others' gain is given without a claim.
#' The effect on the treated or in the overlap can usually still be estimated, by
#' [average_effect()].
#'
#' For a new row, support is predicted from the modifiers. It also fails where a number lies twice
#' as far from its centre as any in training. No check can show that the covariates hold every
#' confounder.
#'
#' @references Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear
#'   regression with multi-stage samples.
#'
#'   Gruber, S., Phillips, R. V., Lee, H. and van der Laan, M. J. (2022). Data-adaptive selection of
#'   the propensity score truncation level for inverse-probability-weighted and targeted maximum
#'   likelihood estimators of marginal point treatment effects.
#'
#'   Scarf, H. (1958). A min-max solution of an inventory problem.
#' @name ptcate_inference
NULL
