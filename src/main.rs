//! The `solve` command. It uses only the library's public API.

mod cli;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

fn main() {
    cli::run()
}
