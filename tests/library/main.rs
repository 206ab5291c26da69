//! The library through its public API. The tests share one program, because each is slow to link.

mod chr_search;
mod chr_store;
mod chr_text;
mod grammar;
#[path = "../../src/testing/rounds.rs"]
mod rounds;
mod sat;
