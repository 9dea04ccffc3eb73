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
#' * A column whose type differs from training: converted where that is certain, else an error.
#'   Plain numbers that fit the training dates as days get a warning.
#'
#' Levels, bins and missingness are related to the outcome inside each training split only. The one
#' thing taken from all rows is the encoding: each column's centre, scale and list of levels.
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
#' * Path and folds: 200 gammas and 100 folds.
#'
#' @name ptcate_data
NULL
