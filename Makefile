# `make demo` and `make test` need only cargo, gcc and make: they fetch the rest.

.PHONY: demo test install bench aarch64 m4 python3

demo: m4
	cargo run --release --locked -- certify data/katsura10.txt data/katsura10.points

test: m4 python3
	cargo test --locked

install: m4
	cargo install --locked --path .

bench: m4 python3
	cargo bench --locked

aarch64: m4
	tests/aarch64.sh

# GMP's build needs m4, and the tests run the Python checker.
m4 python3:
	@if ! command -v $@ >/dev/null; then \
	    if [ "$$(id -u)" = 0 ]; then sudo=; else sudo="sudo -n"; fi; \
	    if command -v apt-get >/dev/null && $$sudo true 2>/dev/null; then \
	        echo "$@ is missing; installing it with apt-get."; \
	        $$sudo apt-get update -qq; $$sudo apt-get install -y -qq $@ >/dev/null; \
	    fi; \
	    command -v $@ >/dev/null || { \
	        echo "$@ is missing. Install it, for example with: sudo apt-get install $@" >&2; exit 1; }; \
	fi
	@if [ $@ = m4 ] && [ ! -d target ]; then echo "The first build compiles GMP and MPFR, which takes several minutes."; fi
