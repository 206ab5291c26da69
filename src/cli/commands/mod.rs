//! What `solve` can do, one file for each command.

pub mod check;
pub mod chr;
pub mod convert;
pub mod explain;
pub mod generate;
pub mod info;
pub mod manual;
pub mod params;
pub mod register;
pub mod solve;
