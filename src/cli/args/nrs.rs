//! The constants of non-return search.

use clap::Args;
use nogood::Options;

#[derive(Debug, Args)]
#[command(next_help_heading = "Non-return search")]
pub struct NrsArgs {
    /// A variable's initial cost for each constraint on it [default: 1]
    #[arg(long, value_name = "COST")]
    nrs_initial: Option<f64>,
    /// What a value costs for each variable that it evicts [default: 1e4]
    #[arg(long, value_name = "COST")]
    nrs_unassign: Option<f64>,
    /// Give up on a value that costs more [default: 1e300]
    #[arg(long, value_name = "COST")]
    nrs_max: Option<f64>,
    /// How often a stalled search resets its costs; 0 gives Loenko's algorithm [default: 32]
    #[arg(long, value_name = "N")]
    nrs_amnesties: Option<u32>,
}

impl NrsArgs {
    pub fn apply(&self, Options { nrs, .. }: &mut Options) {
        nrs.initial = self.nrs_initial.unwrap_or(nrs.initial);
        nrs.unassign = self.nrs_unassign.unwrap_or(nrs.unassign);
        nrs.max = self.nrs_max.unwrap_or(nrs.max);
        nrs.amnesties = self.nrs_amnesties.unwrap_or(nrs.amnesties);
    }
}
