CARGO ?= cargo
PREFIX ?= $(HOME)/.local
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
SOLVE := $(TARGET_DIR)/release/solve
HOST = $(shell rustc -vV | sed -n 's/^host: //p')

.PHONY: build test lint bench papers install uninstall competition clean

# The optimised binary, target/release/solve.
build:
	$(CARGO) build --release --locked

test:
	$(CARGO) test --locked

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --lib

# Times solve on generated instances. Each entry is: arguments of `solve gen` | options of `solve`.
BENCH_LIMIT ?= 60
BENCH := 'queens 12|--count' 'queens 1000|' 'queens 1000000|--alg nrs' 'map 41|' \
	'golomb 10 --break-symmetry --implied-bounds|' 'langford 3 10|--count' 'sudoku 4|' \
	'binary 40 15 0.3 0.35|' '3sat 250 1065|' 'aim 2000 4000 --unsat|'
bench: build
	@printf '%-46s %-10s %-14s %9s\n' instance options answer ms
	@for entry in $(BENCH); do \
		$(SOLVE) gen $${entry%|*} -o $(TARGET_DIR)/bench-instance || exit 1; \
		$(SOLVE) $(TARGET_DIR)/bench-instance $${entry#*|} --stats --time-limit $(BENCH_LIMIT) | \
		awk -v name="$${entry%|*}" -v options="$${entry#*|}" \
			'/^s / { answer = substr($$0, 3) } /^c total_ms / { ms = $$3 } \
			END { printf "%-46s %-10s %-14s %9s\n", name, options, answer, ms; exit answer == "" }' || exit 1; \
	done

# The tables of docs/papers.md.
papers:
	$(CARGO) bench --locked --bench papers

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
