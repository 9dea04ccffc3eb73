# Reads the `terms` of moderators().

most_terms <- 500

joint_slopes <- function(fit, rows, formula, target) {
  check_before_treatment(fit, formula, "terms")
  terms <- formula_terms(formula[[2]], covariate_recipe(fit)$needs, "terms")
  variables <- as.list(attr(terms, "variables"))[-1]
  frame <- lapply(variables, function(expr) {
    check_special_term(expr, environment(formula), "terms")
    values <- read_variable(fit, rlang::new_formula(NULL, expr, environment(formula)), "terms")
    if (is.matrix(values) && is.numeric(values)) {
      check_finite(as.double(values), length(values), variable_label(expr))
      values
    } else {
      number_or_factor(values, variable_label(expr))
    }
  })
  names(frame) <- vapply(variables, deparse1, "")
  known <- known_rows(frame)
  rows <- take_scores(rows, known)
  frame <- Map(varying_term, lapply(frame, take, known), names(frame), list(rows))
  project_columns(rows, model_columns(terms, frame, rows$count), target)
}

# The rows that have every variable, or NULL for all.
known_rows <- function(frame) {
  gaps <- names(Filter(anyNA, frame))
  if (length(gaps) == 0) {
    return(NULL)
  }
  is_known <- do.call(stats::complete.cases, unname(frame[gaps]))
  lacking <- paste0(" a value of ", listed(ticked(gaps)), ".")
  if (!any(is_known)) fail("data", paste0("Every row lacks", lacking), "Use other `terms`.")
  note("rows", paste0("Left out ", counted(sum(!is_known), "row"), " without", lacking))
  which(is_known)
}

varying_term <- function(values, name, rows) {
  if (is.factor(values)) values <- droplevels(values)
  if (nlevels(values) == 1) {
    fail(
      "data", paste0(ticked(name), " is ", quoted(levels(values)), " in every row."),
      "Leave it out of `terms`."
    )
  }
  with_sound_reference(values, rows)
}

model_columns <- function(terms, frame, count) {
  widths <- vapply(frame, function(values) max(nlevels(values), NCOL(values)), 0)
  size <- if (length(attr(terms, "term.labels")) > 0) {
    sum(apply(attr(terms, "factors") > 0, 2, function(is_in) prod(widths[is_in])))
  }
  if (isTRUE(size > most_terms)) {
    fail(
      "limit", paste0("`terms` makes ", big(size), " columns; the limit is ", most_terms, "."),
      "Use fewer terms, or merge levels."
    )
  }
  check_design_size(count, size %||% 1)
  contrasts <- lapply(Filter(is.factor, frame), function(values) "contr.treatment")
  frame <- structure(frame, row.names = c(NA, -count), class = "data.frame", terms = terms)
  design <- stats::model.matrix(terms, frame, contrasts.arg = if (length(contrasts) > 0) contrasts)
  rownames(design) <- NULL
  lapply(rlang::set_names(seq_len(ncol(design)), colnames(design)), function(j) design[, j])
}
