//! When to stop early.

use std::time::Duration;

use clap::{Args, value_parser};

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop with the best answer so far after S seconds of wall time, reading included
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Stop with the best answer so far when the resident size nears MIB mebibytes
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(1..))]
    mem_limit: Option<u64>,
}

impl Limits {
    pub fn memory_bytes(&self) -> Option<u64> {
        self.mem_limit.map(|mib| mib.saturating_mul(1 << 20))
    }
}

/// The limit that only a search has.
#[derive(Debug, Args)]
#[command(next_help_heading = "Limits")]
pub struct WorkLimit {
    /// Stop with the best answer so far after N million ticks; with one thread it repeats exactly
    #[arg(long = "work-limit", value_name = "N", value_parser = million_ticks, allow_negative_numbers = true)]
    pub ticks: Option<u64>,
}

fn million_ticks(text: &str) -> Result<u64, &'static str> {
    let millions = non_negative(text).ok_or("expected a number of million ticks, such as 100 or 0.5")?;
    Ok((millions * 1e6).round() as u64)
}

fn non_negative(text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number| number >= 0.0)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = non_negative(text).ok_or("expected a number of seconds, such as 60 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
