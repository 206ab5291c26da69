//! Relations given by their tuples.

mod binary;
mod columns;
mod compact;
mod str2;

pub use binary::{BinaryTable, BitMatrix};
pub use columns::IndexedTable;
pub use compact::{CompactTable, Masks};
pub use str2::Str2;
