#' Large data and several machines
#'
#' A fit reads your numeric columns in place and keeps about 130 bytes of results per row with two
#' arms. Models are tuned on at most `max_rows` rows (see [ptcate_control()]), networks stop when
#' validation no longer gains, and every row is scored. Rows that are left out force a copy of the
#' rest, so filter very large data first.
#'
#' @section Several processes or machines:
#' With `ptcate_control(distributed = TRUE)`, the folds run on your [future::plan()]: local
#' processes, a cluster or a scheduler. Each worker receives the data once per split, and uses the
#' cores that it has been given. The result is that of a local fit, bit for bit, if the workers have
#' the same build of ptcate and your machine's instruction set; otherwise it differs by rounding.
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
#' within each chunk. Rows that tie under it draw lots, which a `key` makes the same in any chunk.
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
