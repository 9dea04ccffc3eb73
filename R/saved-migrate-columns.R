# Gives a fit of format 1 or 2 the record of its columns' meanings, from what it kept of them. It
# changes nothing in a fit that has one.

with_column_record <- function(fit) {
  if (!is.null(fit$columns[["meanings"]])) {
    return(fit)
  }
  types <- c(list(), covariate_recipe(fit)[["types"]], fit$outcome$blueprint[["types"]])
  fit$columns$meanings <- lapply(types[!duplicated(names(types))], function(type) {
    type[names(type) != "is_transformed"]
  })
  # Such a fit read a difftime cost in days, whatever the unit of its outcome.
  fit$outcome$reading$cost_unit <- "days"
  fit
}
