"""The whole platform on one machine, as `homereach up` and `homereach demo` run it."""
