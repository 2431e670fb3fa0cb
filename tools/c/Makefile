# Builds and installs libyangtze on ELF systems. `install` does not build, so that root needs no Rust toolchain.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PROFILE ?= release
CARGO_TARGET_DIR ?= ../../target

BUILT = $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)

.PHONY: build install

build:
	cargo build --locked --profile $(PROFILE) -p yangtze-c

install:
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 755 "$(BUILT)/libyangtze_c.so" "$(DESTDIR)$(LIBDIR)/libyangtze.so.0"
	ln -sf libyangtze.so.0 "$(DESTDIR)$(LIBDIR)/libyangtze.so"
	install -m 644 "$(BUILT)/libyangtze_c.a" "$(DESTDIR)$(LIBDIR)/libyangtze.a"
	install -m 644 include/yangtze.h "$(DESTDIR)$(PREFIX)/include"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' yangtze.pc.in \
		>"$(DESTDIR)$(LIBDIR)/pkgconfig/yangtze.pc"
