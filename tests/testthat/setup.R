withr::local_options(ptcate.threads = 2, .local_envir = teardown_env())
