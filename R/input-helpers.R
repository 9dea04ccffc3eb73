# Stores the functions that a formula calls, and what they read, as code that needs only base R.

# Code that gives the function or value `name` again in any process. NULL for base R, and for a
# name that does not exist. `enclosing` names the functions whose code this becomes part of.
detached_object <- function(name, env, mode = "function", enclosing = character()) {
  home <- binding_home(name, env, mode)
  found <- if (!is.null(home)) get(name, home, mode = mode)
  if (is.null(home) || (exists(name, baseenv()) && identical(found, get(name, baseenv())))) {
    return(NULL)
  }
  if (is.function(found)) {
    return(package_function(name, found) %||% own_function(name, found, enclosing))
  }
  if (isNamespace(home)) {
    return(as.call(list(quote(utils::getFromNamespace), name, unname(getNamespaceName(home)))))
  }
  if (!is_plain_data(found)) {
    fail(
      "argument",
      paste0(
        "The formula's ", ticked(paste0(enclosing[1], "()")), " reads ", ticked(name), ", ",
        described(found), ", which a fit cannot store."
      ),
      "Compute the term beforehand as a column."
    )
  }
  call("identity", copied(found))
}

package_function <- function(name, found) {
  if (is.primitive(found)) {
    return(str2lang(sub(".*(\\.Primitive\\(.*\\)).*", "\\1", deparse1(found))))
  }
  home <- environment(found)
  if (isNamespace(home) && identical(get0(name, home, inherits = FALSE), found)) {
    operator <- if (name %in% getNamespaceExports(home)) "::" else ":::"
    call(operator, as.name(getNamespaceName(home)), as.name(name))
  }
}

own_function <- function(name, found, enclosing) {
  enclosing <- c(enclosing, name)
  home <- environment(found)
  used <- suppressWarnings(codetools::findGlobals(found, merge = FALSE))
  # `k <- k + 1` reads an outer `k`, although it counts as local.
  local_names <- setdiff(all.vars(body(found)), c(names(formals(found)), used$variables))
  shadowed <- Filter(function(name) is_small_constant(get0(name, home)), local_names)
  detach_all <- function(names, mode) {
    lapply(rlang::set_names(setdiff(names, enclosing)), detached_object, home, mode, enclosing)
  }
  parts <- c(
    detach_all(c(used$variables, shadowed), "any"), detach_all(used$functions, "function")
  )
  found <- utils::removeSource(found)
  parts[[name]] <- call("function", formals(found), body(found))
  parts <- Filter(Negate(is.null), parts)
  assignments <- Map(function(name, code) call("<-", as.name(name), code), names(parts), parts)
  call("local", as.call(c(as.name("{"), unname(assignments), as.name(name))))
}

# Where a formula's expressions run. The helpers of format 1 may need the workspace.
helper_scope <- function(helpers, parent = NULL) {
  parent <- parent %||% if (isTRUE(attr(helpers, "is_complete"))) baseenv() else globalenv()
  own <- list(.trained_factor = trained_factor, .long_codes = long_codes)
  list2env(c(lapply(helpers, eval, parent), own), parent = parent)
}
