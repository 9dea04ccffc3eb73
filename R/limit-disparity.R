# A limit on the largest gap in the share treated between groups.

# Each ordered pair of groups is an inequality.
most_limited_groups <- 8
# A smaller group's share is uncertain by more than ten points.
least_limited_group <- 100

#' @rdname ptcate_limits
#' @export
limit_disparity <- function(by, at_most) {
  by <- if (!missing(by)) readable_argument(by, "by")
  if (inherits(by, "formula") && !is.name(by[[length(by)]])) {
    fail(
      "argument", "`by` must name one column, as in `~sex`.",
      "Add the groups to the data as a column, or give a limit for each column."
    )
  }
  if (missing(at_most)) fail("argument", "The limit has no bound.", "Give `at_most`.")
  new_limit("disparity", limit_subject(by, "by"), at_most, range = 0:1)
}

disparity_family <- list(
  name = function(limit) paste("gap in share treated by", limit$subject),
  read = function(limit, given) {
    groups <- limited_groups(limit$subject, given)
    # Column k contrasts group k + 1 with the first.
    pairs <- which(diag(nlevels(groups)) == 0, arr.ind = TRUE) - 1L
    each <- function(column) rep(unname(column), length(given$treatment$arms) - 1)
    list(
      levels = nlevels(groups), groups = as.integer(groups) - 1L,
      columns = as.list(numeric(nlevels(groups) - 1)),
      sides = do.call(c, unname(Map(pairs[, 1], pairs[, 2], f = function(higher, lower) {
        bounding_sides(limit$bounds, each(higher), each(lower))
      })))
    )
  }
)

limited_groups <- function(name, given) {
  if (!name %in% given$table$names) fail_missing_columns(given$table, name)
  if (name %in% given$later) {
    fail(
      "argument",
      paste0("`limit_disparity()` names ", ticked(name), ", the treatment or an outcome."),
      "Use only what was known before treatment."
    )
  }
  values <- take(check_groupable(read_column(given$table, name)), given$rows$kept)
  groups <- droplevels(as_groups(values))
  if (!nlevels(groups) %in% 2:most_limited_groups) {
    fail(
      "argument",
      paste0(
        "`limit_disparity()` compares 2 to ", most_limited_groups, " groups, but ", ticked(name),
        " has ", big(nlevels(groups)), "."
      ),
      if (nlevels(groups) > 1) "Merge some of them." else "Leave out the limit."
    )
  }
  sizes <- tabulate(groups)
  if (min(sizes) < least_limited_group) {
    caution(
      "limits",
      paste0(
        "The group ", quoted(levels(groups)[which.min(sizes)]), " of ", ticked(name), " has only ",
        counted(min(sizes), "row"), ", so the gap on new rows may be well beyond its limit."
      ),
      "Merge it with another, or read the interval in `summary(fit)$limits`."
    )
  }
  groups
}
