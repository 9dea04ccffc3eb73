#' @keywords internal
#' @aliases ptcate-package NULL
#' @section Where to start:
#' `vignette("ptcate")` goes from a data frame to a decision.
#'
#' | To | Use |
#' |---|---|
#' | Learn a rule | [ptcate()], [update.ptcate()] |
#' | See whether targeting pays | [summary.ptcate()], [plot.ptcate()], [policy_value()] |
#' | Weigh budgets, harms and disparity | [gain_curve()], [ptcate_limits] |
#' | Decide how much | [ptcate_doses] |
#' | Allow for hidden confounding | [sensitivity()], [ptcate_instruments] |
#' | Read and apply the rule | [rule()], [predict.ptcate()], [as_sql()] |
#' | Report a study | [average_effect()], [moderators()], [balance()] |
#' | Check the model | [calibration()], [importance()] |
#' | Know what is assumed | [ptcate_learner], [ptcate_inference], [ptcate_censoring] |
#' | Bring data, store a fit, scale up | [ptcate_data], [ptcate_format], [ptcate_scale] |
#'
#' @section Options:
#' * `ptcate.threads`: the default number of threads.
#' * `ptcate.hillstrom_url`: a mirror for [hillstrom()].
#'
#' @section Conditions:
#' Errors have the class `ptcate_error`, warnings `ptcate_warning` and messages `ptcate_message`,
#' each with a subclass that names the kind, such as `ptcate_error_argument`, `ptcate_error_data`,
#' `ptcate_error_limit`, `ptcate_error_training`, `ptcate_error_fit` or `ptcate_warning_overlap`.
#' @useDynLib ptcate, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang .data %||%
#' @importFrom stats coef confint fitted formula nobs predict update
"_PACKAGE"

#' How ptcate runs on this machine
#'
#' The kernels are compiled for several instruction sets, and the widest that the processor has is
#' used. The environment variable `PTCATE_SIMD` (`baseline`, `avx2` or `avx512`) caps it. Results
#' are identical for any number of threads, and differ by rounding between instruction sets.
#'
#' @return A list with `instruction_set` and the default number of `threads`.
#' @examples
#' ptcate_info()
#' @export
ptcate_info <- function() {
  list(instruction_set = instruction_set(), threads = thread_count())
}

# Fails on a bad PTCATE_SIMD, which the core would otherwise report as a failure of its own.
instruction_set <- function() {
  in_core(cpp_instruction_set(), "argument")
}

thread_count <- function(threads = NULL) {
  threads <- threads %||% getOption("ptcate.threads") %||% parallelly::availableCores()
  check_count(threads, "threads", most = 1024)
  as.integer(threads)
}

# Counting cores takes longer than a small prediction.
threads_for <- function(rows) {
  instruction_set()
  if (rows < 50000) 1L else thread_count()
}
