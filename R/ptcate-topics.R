#' The format of a saved fit
#'
#' A fit is a list of plain R data, without environments or pointers. Store it with [saveRDS()],
#' after [slim()] if you need only predictions. Every later version of ptcate opens it; an earlier
#' one asks you to update. A fit is validated before use, so that damage gives an error. As with any
#' R model, its formula's expressions run at prediction: open only fits that you trust.
#'
#' @section Format 2:
#' Scripts should read only `gamma` and `arms`, and use the accessors for the rest.
#'
#' * `format`: `2L`.
#' * `gamma`, `arms`, `arms_guessed`, `arms_alphabetical`: the selected gamma; the labels, the
#'   control first; whether sorting text or a factor's alphabetical levels decided them.
#' * `outcome`, `roles`, `columns`, `counts`: how to find the outcome, the other roles and unnamed
#'   columns in new data; counts of rows and splits.
#' * `cost`, `price`: by treatment, the `mean`, the `column`, and whether it `is_constant`.
#' * `call`, `origin`: the arguments and the formula's constants, for [update.ptcate()].
#' * `settings`, `learners`: the resolved arguments, with the path in `settings$gamma`; the learners
#'   in words.
#' * `recipe`: the modifiers' `variables` (expressions), `terms`, `helpers`, `encodings` and
#'   `design`: each column's `centre`, `scale` and `levels`, and the `order` in which models number
#'   the columns.
#' * `path`: the `scale`, the `penalty`, and `points`: per gamma, the models `effect` and `alpha`,
#'   the `floor`, the budget's `multiplier` and the loss `history`.
#' * `support`: each column's largest standardised size, `reach`, and if some rows lack support a
#'   `model` that is positive where they have it.
#' * `spread`: for intervals, the `folds`' effect models at gamma = 0, and a model `rest` that,
#'   times `unit`, gives the root of the other parts of the variance; for a g that is not the
#'   default, the flexible model at their `centre`.
#' * `nuisances`: the `outcome` and `propensity` models as weighted `members`, and their `recipe` if
#'   it differs.
#' * `results`: the rules' values on `all` rows and on the `supported` ones, the `overlap`, and the
#'   average `effects` by target, each with its standard error and degrees of freedom.
#' * `rows`: the table of scores. Per row, `y`, `arm`, `fold`, `weights` and `clusters`; by arm,
#'   `mu` and `propensity`, with their `clip` and the `cutoffs` of support; by treatment, `cost`,
#'   `price`, the folds' `votes` and the splits' mean decisions, `shares`; by gamma, the first
#'   split's `effects` and `choices`. For censored or missing outcomes, `y` is the stand-in,
#'   `incomplete` what was seen, and `unseen` the chance that decides support.
#' * `training`: the columns that were used; the `others` as one-byte `codes` for their `values`,
#'   which are quartiles unless `is_exact`; and each fold's alpha and the columns that its trees
#'   or cards `asked` about. [slim()] removes this and `rows`.
#'
#' Output `k` of a model is `link(intercept[k] + scale * (sum(coefficients[, k] * terms) +
#' network(inputs)[k]))`, where `link` 0 to 3 are the identity, the logistic function, softplus,
#' and `exp(v)` below 0 with `1 + v` above. An effect model has an output per treatment and a
#' nuisance model one per arm; `first_output`, from 0, places a model of one arm alone. A model may
#' have `indices`: models of one output, whose values are further columns, numbered after the
#' design's.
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
#' @section Format 1:
#' It has two arms, no `price`, `support` or `call`, and one propensity, stored clipped. It is
#' migrated in memory at each use, predicts as before and keeps its stored estimates, except that a
#' full fit with poor overlap is judged again on its supported rows. Fit again for `update()` or the
#' support of new rows.
#'
#' @name ptcate_format
NULL

#' Large data and several machines
#'
#' A fit reads your numeric columns in place and keeps about 130 bytes of results per row with two
#' arms. Models are tuned on at most `max_rows` rows (see [ptcate_control()]), networks stop when
#' validation no longer gains, and every row is scored. Rows that are left out force a copy of the
#' rest, so filter very large data first.
#'
#' @section Several processes or machines:
#' With `ptcate_control(distributed = TRUE)`, the folds run on your [future::plan()]: local
#' processes, a cluster or a scheduler. Each worker receives the data once, and uses the cores that
#' it has been given. The result is that of a local fit, bit for bit, if the workers have the same
#' build of ptcate and your machine's instruction set; otherwise it differs by rounding.
#'
#' ```r
#' future::plan(future::multisession, workers = 5)
#' fit <- ptcate(y ~ ., data, "w", control = ptcate_control(distributed = TRUE))
#' ```
#'
#' At most `folds` workers are used. Learners written in R, the final model and the scoring run
#' locally. That is about a fifth of a default fit's work on small data, and over half at ten
#' million rows, so workers help less as the rows grow.
#'
#' @section Beyond one machine's memory:
#' The calling process and every worker hold all rows, so workers add speed but not room. Splitting
#' the rows would take a sum of cross-products, histograms or gradients over machines at every step,
#' which ptcate does not do. Fit on a random sample that fits in memory, and score the whole table
#' in chunks: a row's effect and decision do not depend on the other rows. For a budget, give it
#' to [ptcate()], which turns it into a threshold, and not to `predict()`, which would spend it
#' within each chunk.
#'
#' @examples
#' fit <- slim(ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2))
#'
#' # Score a file in chunks of 1,000 rows
#' path <- tempfile(fileext = ".csv")
#' write.csv(simulate_cate(2500, seed = 2), path, row.names = FALSE)
#' input <- file(path, "r")
#' header <- readLines(input, 1)
#' while (length(lines <- readLines(input, 1000)) > 0) {
#'   print(table(predict(fit, read.csv(text = c(header, lines)), type = "decision")))
#' }
#' close(input)
#' unlink(path)
#' @name ptcate_scale
NULL
