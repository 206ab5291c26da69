//! When to stop early.

use std::time::Duration;

use clap::{Args, value_parser};
use nogood::Options;

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop with the best answer so far after S seconds of wall time, reading included; also 90s, 5m or 2h
    #[arg(long, alias = "time", value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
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

/// The limits that only a search has.
#[derive(Debug, Args)]
#[command(next_help_heading = "Limits")]
pub struct SearchLimits {
    /// Stop with the best answer so far after N million ticks; with one thread it repeats exactly
    #[arg(long, value_name = "N", value_parser = million_ticks, allow_negative_numbers = true)]
    work_limit: Option<u64>,
    /// Stop once the objective is proved within R of the optimum, such as 0.01 or 1%
    #[arg(long, value_name = "R", value_parser = ratio, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Stop once the objective is COST or better
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    target: Option<i64>,
    /// Stop once the best solution is S seconds old
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    stall: Option<Duration>,
}

impl SearchLimits {
    pub fn apply(&self, options: &mut Options) {
        options.work_limit = self.work_limit;
        options.gap = self.gap;
        options.target = self.target;
        options.stall = self.stall;
    }
}

fn million_ticks(text: &str) -> Result<u64, &'static str> {
    let millions = non_negative(text).ok_or("expected a number of million ticks, such as 100 or 0.5")?;
    Ok((millions * 1e6).round() as u64)
}

fn non_negative(text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number| number >= 0.0)
}

/// A number that one of `units` may follow, times that unit's factor.
fn quantity(text: &str, units: &[(char, f64)]) -> Option<f64> {
    let with_unit =
        units.iter().find_map(|&(unit, factor)| Some(non_negative(text.strip_suffix(unit)?)? * factor));
    with_unit.or_else(|| non_negative(text))
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    quantity(text, &[('%', 0.01)]).ok_or("expected a ratio or a percentage, such as 0.01 or 1%")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = quantity(text, &[('s', 1.0), ('m', 60.0), ('h', 3600.0)])
        .ok_or("expected a number of seconds, such as 60 or 0.5, or a duration such as 90s, 5m or 2h")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_and_gaps_take_units() {
        assert_eq!(
            ["7", "90s", "1.5m", "2h"].map(|text| seconds(text).unwrap().as_secs()),
            [7, 90, 90, 7200]
        );
        assert_eq!(["0.5", "50%"].map(ratio), [Ok(0.5); 2]);
        assert!(["", "m", "5ms", "-1s", "nans", "1%"].iter().all(|text| seconds(text).is_err()));
    }
}
