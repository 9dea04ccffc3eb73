#' The format of a saved fit
#'
#' A fit is a list of plain R data, without environments or pointers. Store it with [saveRDS()],
#' after [slim()] if you need only predictions. Every later version of ptcate opens it; an earlier
#' one asks you to update. A fit is validated before use, so that damage gives an error. As with any
#' R model, its formula's expressions run at prediction: open only fits that you trust.
#'
#' @section Format 3:
#' Scripts should read only `gamma` and `arms`, and use the accessors for the rest. A field that
#' does not apply is `NULL` or absent. An *estimate* has `estimate`, `std_error` and `df`; a
#' ratio to an estimated share may add that share's `weakness` and `covariance`, and `is_weak`.
#'
#' * `format`: `3L`.
#' * `gamma`, `arms`, `arms_guessed`, `arms_alphabetical`: the selected gamma; the labels, the
#'   control first; whether sorting text or a factor's alphabetical levels decided them.
#' * `outcome`: its `kind` and `name`; the `blueprint` that computes it on new rows, with whether it
#'   `is_row_dependent` or `is_status_from_one`; the `levels` of a factor, or the labels of its
#'   `ends`; whether it `is_binary`; and its `reading`: `horizon`, `estimand`, `unit`,
#'   `keeps_missing`, whether it `is_timed`, the `cost_unit`, and with competing events the labels
#'   of its `cause`, all `causes` and `censoring`.
#' * `also`: the same for each further outcome, by name. Another cause is `part_of` the main one.
#' * `identification`: `"unconfounded"`, `"instrument"` or `"dose"`.
#' * `arm_details`: where the `arms` are an instrument's values, the labels of what was `taken`.
#'   With a dose, the `doses` and the curves' `knots`: their `amounts`, `positions` and `is_atom`.
#'   Nuisance models then have an output per knot, and a cost's column counts so many `times`.
#' * `roles`: the columns of the `treatment`, `instrument`, `dose`, `weights`, `clusters` and
#'   `propensity`.
#' * `columns`: whether the table `is_named`, the `names` of the matrix method's `x`, and each
#'   column's `meanings`: its `kind`, and by kind its `labels`, `na_values` and `na_range`; `zone`;
#'   `units`; `names`; `is_logical`; or `levels`, `is_ordered`, `is_character` and `spellings`.
#' * `counts`: rows in the `input`, `used`, `treated` by treatment, and `unseen`; `clusters`,
#'   `splits`, and whether the fit `is_weighted`.
#' * `cost`, `price`: by treatment, the `mean`, the `column`, and whether it `is_constant`.
#' * `call`, `origin`: the arguments, the formula's `constants`, and whether the data's name
#'   `is_local`, for [update.ptcate()].
#' * `settings`: the resolved arguments. They are the learners `outcome_model`, `propensity_model`,
#'   `effect_model` and `alpha_model`, each a `kind` with its constructor's arguments;
#'   `pseudo_outcome`; the path `gamma`, and from 0 the place of a `fixed_gamma`; `alpha_floor`,
#'   `scale`, `iterations`, the stabilisers `squash` and `reweight`, and `needs_alpha`; whether the
#'   propensity `is_known`, the `asked_clip`, and the `clip` for estimated ones; `max_rows`,
#'   `folds`, `repeats`, `direction`, `seed`, `budget` and `limits`.
#'   Each limit has its `kind`, `subject` and `bounds`; its `outcome` or number of `levels`; the
#'   means of its `columns`; and its `sides`: inequalities with an `end`, an `offset`, a `bound`,
#'   and by treatment the column that is added, `plus`, or taken away, `minus`.
#' * `learners`: the three learners in words.
#' * `recipe`: the modifiers' `variables` (expressions) with their `labels` and as `typed`; the
#'   columns that it `needs` and their `types`; `terms`, which of them are `nested`, and whether
#'   one `lacks_margins`; `helpers`; `encodings`, with the `rare` levels that are pooled; and the
#'   `design`: each column's `name`, `centre`, `scale`, `levels` and their `usual` order, and the
#'   `order` in which models number the columns.
#' * `path`: the `scale`, the `penalty`, the place of the `selected` gamma, and `points`: per gamma,
#'   the models `effect` and `alpha`, the `floor`, the limits' `multipliers`, and the `history` of
#'   the `train` and `validation` loss by `step`. `loads` has, by limit, the model of its columns. A
#'   `lottery` has tickets, each with the `multipliers` of the lots `until` its end. `openings` has
#'   a model of each arm's `margins` of support, and the `bar` that keeps a closed arm unchosen.
#' * `support`: each column's largest standardised size, `reach`, and if some rows lack support a
#'   `model` that is positive where they have it.
#' * `spread`: for intervals, the `folds`' effect models at gamma = 0, and a model `rest` that,
#'   times `unit`, gives the posterior's deviation; for a g that is not the
#'   default, the flexible model at their `centre`.
#' * `nuisances`: the `outcome`, `propensity` and `uptake` models as `members` with `weights`, their
#'   `recipe` if it differs, the models of the outcomes in `also`, and a `known_propensity` that is
#'   the same for all rows. With a `range`, predicted outcomes agree with the effects within it.
#' * `results`:
#'   * on `all` rows and on the `supported` ones, each rule's estimated `value`, its `gain` by
#'     baseline, its `shares` of the treatments, and the `effect_mse`; the `baseline_shares`, and
#'     whether any blanket rule `keeps_limits`;
#'   * the `overlap`: the `share` and `count` of rows without support, the `arms` that they lack,
#'     and whether it `is_poor`, `lacks_most` or `is_unfollowed`;
#'   * the `judgement`: its `verdict`, `scope`, `baseline`, `gain`, and the `ceiling` on any gain;
#'   * the `answer`: whether the advice `follows_rule`, whether that `is_same` as the baseline, the
#'     `chance`, `expected_gain`, `rows_needed` and `stability`; the `variation`, with its
#'     `p_value`, whether it `is_clear`, and for one `treatment` the `columns` it goes with, whether
#'     it goes `with_risk`, and the effects from `low` to `high`; and the `share` of the outcome's
#'     variance that is `determined`, chiefly by which `columns`;
#'   * by target, each `column` with an `imbalance`, and its standardised `difference`;
#'   * by target, the average `effects`, the share that is `unsupported`, and `is_identified`;
#'   * for each bound of the `limits`, its mean load's `estimate`, `conf_low` and `conf_high`;
#'   * optionally `robustness`: that and `robustness_conf`, as in [sensitivity()];
#'   * for each outcome in `also`, its values on `all` rows and its `effects`.
#' * `rows`, which [slim()] removes: the record from which the tables of scores are made.
#'   * `count`, and the places of the rows that were `kept`; per row, `y`, `arm` (from 0),
#'     `weights`, `clusters` and `fold`; by treatment, `cost` and `price`; `folds` and `splits`.
#'   * The `outcome`: its `kind`, and `is_lost`, or `time`, `status`, `horizon` and `estimand`.
#'     With competing events, `status` counts the `causes` from 1, and `cause` is the outcome's own.
#'     Where `y` is a stand-in, `recorded` is what was seen, and `unseen` decides support.
#'   * For each outcome in `also`, its own `y`, `is_binary`, `outcome` and predictions.
#'   * For limits, the `groups` by column, from 0, and the `loads` that the folds expected.
#'   * The `identification`, and by arm its `mu`, `propensity` and `cutoffs`, with the `clip`; and
#'     per row, a bit for each arm that has `deserted` its region.
#'     With an instrument, what was `taken`, and by arm its chance, `uptake`. With a dose, the
#'     `amount`, `mu_own` and `propensity_own` there, its cost over its arm's, `units_paid`; the
#'     `dosing` of `arm_details`, the `knot_shares`, and each dose's weights, `windows`.
#'   * By gamma, the first split's `effects` and `choices`, and the final model's `final_shares`;
#'     the place of the `selected` gamma; by treatment, the folds' `votes`, the splits' mean
#'     decisions `shares`, and the `instability` of ranks. Under limits, the selected rule's
#'     `final_choices`.
#' * `training`, which [slim()] removes: the `table` of columns that were used, with the `arg`
#'   that gave it, and if it is shared its `checksum`; arguments that were `vectors`; the `subset`;
#'   the `others` as one-byte `codes` for their `values`, which are quartiles unless `is_exact`,
#'   with their `meaning`; and in `alphas`, each fold's `scale` and `points`, with the columns that
#'   its trees or cards `asked` about.
#'
#' @section Models:
#' Output `k` of a model is `link(intercept[k] + scale * (sum(coefficients[, k] * terms) +
#' network(inputs)[k]))`, where `link` 0 to 3 are the identity, the logistic function, softplus,
#' and `exp(v)` below 0 with `1 + v` above. An effect model has an output per treatment and a
#' nuisance model one per arm; `first_output`, from 0, places a model of one arm alone. A model may
#' have `indices`: models of one output, whose values are further columns, numbered after the
#' design's and not standardised.
#'
#' `terms` and `inputs` are products. `size` gives each product's number of factors, and `column`,
#' `shape` and `knot` describe the factors in turn. With `z` the standardised column or the level's
#' code, 0 if missing, and `b` equal to `z` up to 3 in size and bent towards 5 beyond, shapes 0 to 7
#' are `z`, `b`, `b > knot`, `b <= knot`, `max(b - knot, 0)`, `max(knot - b, 0)`, `z == knot` and
#' "is missing".
#'
#' The network has the layers `hidden` and the given `activation`. Its `weights` run layer by layer:
#' each unit's incoming weights in turn, then the biases.
#'
#' The model of a tree or card also has a `chart`, whose `values[cell, k]` is added to output `k`.
#' A row starts at the first of its `questions` and moves to `if_yes` or `if_no` until it is past
#' the last; its cell is 1 plus the `points` of those that it answered with yes. A factor says yes
#' for the codes in `levels`, and a number, unstandardised, from `threshold` upwards or, with
#' `is_below`, below it. `if_missing` answers for a missing value, and `saw_missing` tells whether
#' training had any. `shares` are the cells' shares of the training weight.
#'
#' @section Earlier formats:
#' They are migrated in memory at each use, predict as before and keep their stored estimates.
#' Format 1 has two arms, no `price`, `support` or `call`, and one propensity, stored clipped. A
#' full fit of it with poor overlap is judged again on its supported rows. Fit again for `update()`
#' or the support of new rows.
#'
#' @name ptcate_format
NULL
