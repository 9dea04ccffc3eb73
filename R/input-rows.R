# Decides which rows are usable, and gathers what the core needs of each.

# The indices of the usable rows, or NULL for all.
usable_rows <- function(table, y, treatment) {
  if (!anyNA(y) && !anyNA(treatment$arm)) {
    return(NULL)
  }
  is_other <- is.na(treatment$arm) & !treatment$is_missing
  incomplete <- which((is.na(y) | treatment$is_missing) & !is_other)
  empty <- sum(are_empty_rows(table, incomplete))
  if (empty > 0) note("rows", paste0("Left out ", counted(empty, "empty row"), "."))
  if (any(is_other)) {
    others <- listed(quoted(setdiff(treatment$levels, treatment$arms)))
    note(
      "rows", paste0("Left out ", counted(sum(is_other), "row"), " of other arms: ", others, ".")
    )
  }
  if (length(incomplete) > empty) {
    caution(
      "missing_rows",
      paste0(
        "Left out ", counted(length(incomplete) - empty, "row"),
        " with a missing outcome or treatment."
      ),
      paste0(
        "Results can be biased if these rows differ from the rest.",
        # The correction knows only arms.
        if (is.null(treatment[["fields"]])) {
          " `missing_outcome = \"model\"` corrects for missing outcomes."
        }
      )
    )
  }
  which(!is.na(y) & !is.na(treatment$arm))
}

# Returns the usable rows as the core takes them. `kept` places them in the table; NULL means all.
# The cost and price in `roles` are by treatment.
read_rows <- function(table, outcome, treatment, roles) {
  y <- outcome$y
  kept <- usable_rows(table, y, treatment)
  weights <- 1
  if (!is.null(roles$weights)) {
    weights <- read_weights(roles$weights, table, kept)
    if (any(weights == 0)) {
      note(
        "rows", paste0("Left out ", counted(sum(weights == 0), "row"), " with a weight of zero.")
      )
      kept <- (kept %||% seq_along(y))[weights > 0]
      weights <- weights[weights > 0]
    }
    weights <- pmax(weights / mean(weights), 1e-12)
  }
  rows <- list(
    kept = kept, count = length(kept %||% y), y = take(y, kept), arm = take(treatment$arm, kept),
    weights = weights,
    clusters = if (!is.null(roles$clusters)) read_clusters(roles$clusters, table, kept),
    cost = read_costs(roles$cost, table, kept), price = read_prices(roles$price, table, kept)
  )
  if (!is.null(outcome[["incomplete"]])) rows$incomplete <- lapply(outcome$incomplete, take, kept)
  rows <- c(rows, lapply(treatment[["fields"]], take, kept), treatment[["constants"]])
  others <- setdiff(treatment$levels, treatment$arms)
  known <- shared_propensity(roles$propensity, table, treatment)
  rows <- c(rows, read_nuisances(roles$nuisances, known, table, kept, treatment$arms, others))
  if (!is.null(known) && !isTRUE(roles$is_assumed)) check_known_shares(rows, treatment$arms)
  for (arg in c("cost", "price")) check_not_paid(rows, arg)
  rows
}

# The first arm that is too small for the folds, with its size and the size needed, or NULL.
short_arm <- function(rows, arms, folds) {
  sizes <- rbind(row = tabulate(rows$arm + 1L, arms))
  if (!is.null(rows$clusters)) {
    is_first <- !duplicated(as.double(rows$clusters) * arms + rows$arm)
    sizes <- rbind(sizes, cluster = tabulate(rows$arm[is_first] + 1L, arms))
  }
  needed <- c(row = max(2 * folds, 6), cluster = max(folds, 6))[rownames(sizes)]
  short <- which(sizes < needed, arr.ind = TRUE)
  if (nrow(short) > 0) {
    unit <- rownames(sizes)[short[1, "row"]]
    arm <- short[1, "col"]
    list(arm = arm, unit = unit, size = sizes[unit, arm], needed = needed[[unit]])
  }
}

check_arm_sizes <- function(rows, arms, folds, which = NULL) {
  short <- short_arm(rows, length(arms), folds)
  if (!is.null(short)) {
    noun <- if (is.null(rows[["amount"]])) "arm" else "dose"
    fail(
      "data",
      paste0(
        "The ", noun, " ", quoted(arms[short$arm]), " has ", counted(short$size, short$unit), which,
        if (noun == "dose") " nearest to it", ", but `folds = ", folds, "` needs at least ",
        short$needed, "."
      ),
      paste0(
        "Use more data or fewer `folds`",
        if (length(arms) > 2) paste0(", or leave it out of `", noun, "s`"), "."
      )
    )
  }
}
