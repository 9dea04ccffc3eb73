#' Data that ptcate accepts
#'
#' Covariates are encoded once, and the same encoding is replayed on new data. Columns are matched
#' by name; their order, units and level order do not change a fit. Your data are never modified.
#'
#' @section Covariates:
#' * Data frame, tibble, data.table, matrix, sparse matrix: used alike. A matrix without names is
#'   matched by position.
#' * Number, logical, `integer64`: a number.
#' * `Date`, `POSIXct`, `difftime`: a number of days.
#' * Factor, ordered factor, text: categories. Blank text is missing.
#' * `haven_labelled`: categories if it has three or more values and all but a stray code have
#'   labels, else a number. Codes such as "Refused" that would count as numbers get a warning.
#' * `NA`: the row is kept, and being missing can predict. In a column that was complete in
#'   training, it counts as a typical value.
#' * A level not seen in training: a neutral value, and a warning.
#' * Hundreds of levels: each is shrunk towards the rest. Levels beyond the 1,000 most frequent are
#'   pooled, and linear terms and networks use the 500 most frequent.
#' * Levels that differ only in case or space: kept apart, with a warning.
#' * `Inf`; numbers or dates stored as text; an id: an error.
#' * Dates with month names, numbers in a factor, a file's row numbers: used, with a warning.
#'
#' Levels, bins and missingness are related to the outcome inside each training split only. The one
#' thing taken from all rows is the encoding: each column's centre, scale and list of levels.
#'
#' @section One meaning for a column:
#' A fit records each column's unit, time zone, labels, missing codes and levels, and reads it so
#' ever after: in new rows, in `by`, `baseline` and `terms`, in [update.ptcate()] and in [as_sql()].
#'
#' * A column whose type differs from training is converted where that is certain, and else an
#'   error. Plain numbers that could be its days get a warning.
#' * A `difftime`, and a difference such as `end - start`, keep their unit of training.
#' * A `difftime` `horizon` or `cost` is converted to the outcome's unit, with a warning where that
#'   is only assumed. An uncensored `difftime` outcome counts in days.
#' * A status coded 1/2 stays so in rows that have no event.
#' * In an expression, a labelled column is its codes, and `sex == 2` and `sex == "female"` are the
#'   same. Codes that SPSS declared missing are `NA`, also where they arrive as plain numbers.
#' * A factor keeps its unused levels, and `factor()` keeps all digits of an `integer64`.
#'
#' @section Costs and chances:
#' A `cost` or `price` is what treating a row would take, in whichever arm it was. One that is the
#' same in every control row and not in others gets a warning. So does a known `propensity` that is
#' far from the arms' shares. Where `arms` picks two of several equally likely arms, their chance in
#' the whole study, such as `1/3`, is shared out between them.
#'
#' @section Formulas:
#' A formula may transform columns with functions such as `log()`, `poly()` and your own, which the
#' fit stores with the values that they read. Summaries such as the mean in `x - mean(x)` keep their
#' training values, in the outcome too. A covariate that depends on other rows in another way, such
#' as `rank(x)` or `cut(x, 3)`, is an error. So are `(1 | site)`, `offset()`, `strata()`,
#' `cluster()` and `s()`.
#'
#' @section Changes in place:
#' A fit keeps its own copy of the columns that it uses, and results are copies too. Only a table of
#' over five million cells that is not a data.table is shared. If that is later sorted or edited in
#' place, whatever needs its columns gives an error.
#'
#' @section Rows:
#' Rows that are wholly empty, in another arm or of zero weight are left out with a message, and
#' rows with a missing outcome or treatment with a warning; for missing outcomes, see also
#' [ptcate_censoring]. Results for the training rows stay aligned with the input, with `NA` in their
#' places. `predict()` gives a value for every row of `newdata`, and says if some are empty.
#'
#' Each arm needs at least two rows and, with clusters, one cluster per fold, and six of each in
#' all.
#'
#' @section Limits:
#' Past these, a call is refused before anything large is allocated.
#'
#' * Design matrix: 20,000 columns, 2 billion rows and 4 billion cells. A factor is one column, and
#'   a sparse matrix counts as dense.
#' * Network: 32 layers, 4,096 units per layer and 10 million weights.
#' * Choices: 20 arms or doses, 200 gammas and 100 folds.
#'
#' @name ptcate_data
NULL
