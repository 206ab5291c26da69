CARGO ?= cargo
PREFIX ?= $(HOME)/.local
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
SOLVE := $(TARGET_DIR)/release/solve
HOST = $(shell rustc -vV | sed -n 's/^host: //p')

.PHONY: build test lint compat bench papers wheel ipasir test-ipasir install uninstall competition clean

# The optimised binary, target/release/solve.
build:
	$(CARGO) build --release --locked

test:
	$(CARGO) test --locked

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --lib

# Checks that the last release's users are not broken: its integration tests run against today's library
# and binary, and the public API is compared. It needs `cargo install cargo-semver-checks`.
RELEASE ?= 6f74877
COMPAT_DIR := $(TARGET_DIR)/compat
compat:
	rm -rf $(COMPAT_DIR)/tree
	mkdir -p $(COMPAT_DIR)/tree
	tar -c Cargo.toml Cargo.lock README.md benches grammar minizinc src | tar -x -C $(COMPAT_DIR)/tree
	git archive $(RELEASE) tests instances | tar -xm -C $(COMPAT_DIR)/tree
	cd $(COMPAT_DIR)/tree && CARGO_TARGET_DIR=../build $(CARGO) test --locked --no-fail-fast --test '*'
	$(CARGO) semver-checks --baseline-rev $(RELEASE) --default-features --release-type minor

# Compares the workers on generated instances, each given as the arguments of `solve gen`.
BENCH_DIR := $(TARGET_DIR)/bench
BENCH_LIMIT ?= 10
BENCH_SOLVERS ?= --config auto= --config 'mac=--alg mac' --config 'lcg=--alg lcg' --config 'sat=--alg sat'
BENCH_INSTANCES := 'queens 100' 'queens 1000' 'queens 9 --rows 8 --pairwise' 'map 21' 'langford 3 10' \
	'langford 3 11' 'golomb 9 --break-symmetry' 'golomb 10 --break-symmetry --implied-bounds' 'sudoku 4' \
	'binary 40 15 0.3 0.35' '3sat 200 852' 'aim 2000 4000 --unsat'
bench: build
	mkdir -p $(BENCH_DIR)/instances
	for instance in $(BENCH_INSTANCES); do \
		$(SOLVE) gen $$instance -o "$(BENCH_DIR)/instances/$$(echo $$instance | tr -s ' -' -)" || exit 1; \
	done
	$(SOLVE) bench $(BENCH_DIR)/instances/* $(BENCH_SOLVERS) --time-limit $(BENCH_LIMIT) -o $(BENCH_DIR)

# The tables of docs/papers.md, or those whose names start with a word of TABLES. Wolf's need AIM, a
# folder with SATLIB's aim-50 files.
PROFILE ?= release
papers:
	AIM='$(AIM)' $(CARGO) bench --locked --profile $(PROFILE) --bench papers -- $(TABLES)

# The Python package with the binary, in target/wheels. It needs `pip install maturin`.
wheel:
	maturin build --release

# The SAT core as a C library, static and shared, with its header, in target/ipasir.
IPASIR_DIR := $(TARGET_DIR)/ipasir
IPASIR_PROFILE ?= release
IPASIR_BUILT := $(TARGET_DIR)/$(IPASIR_PROFILE:dev=debug)/libnogood
ipasir:
	$(CARGO) rustc --locked --lib --profile $(IPASIR_PROFILE) --features ipasir --crate-type staticlib,cdylib
	mkdir -p $(IPASIR_DIR)
	cp src/sat/ipasir.h $(IPASIR_BUILT).a $(IPASIR_DIR)/
	cp $(IPASIR_BUILT).$(if $(filter Darwin,$(shell uname)),dylib,so) $(IPASIR_DIR)/

test-ipasir: ipasir
	$(CC) -Wall -Wextra -I$(IPASIR_DIR) tests/ipasir.c $(IPASIR_DIR)/libnogood.a -lpthread -ldl -lm -o $(IPASIR_DIR)/test
	$(IPASIR_DIR)/test

# The binary, its manual page and its completions, under PREFIX.
BIN := $(DESTDIR)$(PREFIX)/bin/solve
MAN := $(DESTDIR)$(PREFIX)/share/man/man1/solve.1
BASH_COMPLETION := $(DESTDIR)$(PREFIX)/share/bash-completion/completions/solve
ZSH_COMPLETION := $(DESTDIR)$(PREFIX)/share/zsh/site-functions/_solve
FISH_COMPLETION := $(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/solve.fish
INSTALLED := "$(BIN)" "$(MAN)" "$(BASH_COMPLETION)" "$(ZSH_COMPLETION)" "$(FISH_COMPLETION)"
install: build
	for file in $(INSTALLED); do mkdir -p "$$(dirname "$$file")"; done
	install -m 755 $(SOLVE) "$(BIN)"
	$(SOLVE) man > "$(MAN)"
	$(SOLVE) completions bash > "$(BASH_COMPLETION)"
	$(SOLVE) completions zsh > "$(ZSH_COMPLETION)"
	$(SOLVE) completions fish > "$(FISH_COMPLETION)"

uninstall:
	rm -f $(INSTALLED)

# A statically linked Linux binary, and the command line to enter with it.
competition:
	RUSTFLAGS='-C target-feature=+crt-static -C strip=symbols' $(CARGO) build --release --locked --target $(HOST)
	mkdir -p $(TARGET_DIR)/competition
	cp $(TARGET_DIR)/$(HOST)/release/solve LICENSE $(TARGET_DIR)/competition/
	@echo 'Enter $(TARGET_DIR)/competition/solve with the command line'
	@echo '  DIR/solve BENCHNAME --time-limit TIMELIMIT --mem-limit MEMLIMIT --seed RANDOMSEED --threads NBCORE'

clean:
	$(CARGO) clean
