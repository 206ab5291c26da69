//! Which bound on the cost to try next, and for how long.

/// The ticks of the first attempts. Later ones get more.
const FIRST_EFFORT: u64 = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Aim {
    /// Any better solution.
    Step,
    /// A solution that is better by the stride.
    Leap,
    /// A proof that none is within the rise of the lower bound.
    Lift,
}

/// Takes turns between the three aims. A distance doubles when its attempt succeeds and shrinks
/// when it does not, so an easy gap closes in logarithmically many calls, while most of the effort on
/// a hard one goes to the plain step, whose learnt clauses need no assumption.
pub struct Descent {
    aim: Aim,
    stride: i64,
    rise: i64,
    effort: u64,
    /// What the current attempt may still spend.
    pub ticks_left: u64,
}

impl Descent {
    pub fn new() -> Self {
        Self { aim: Aim::Step, stride: 1, rise: 1, effort: FIRST_EFFORT, ticks_left: 4 * FIRST_EFFORT }
    }

    /// The greatest cost to allow, when the costs from `least` to `most` are of use.
    pub fn target(&self, least: i64, most: i64) -> i64 {
        let half = (most - least) / 2;
        match self.aim {
            Aim::Step => most,
            Aim::Leap => most - (self.stride - 1).min(half),
            Aim::Lift => least + (self.rise - 1).min(half),
        }
    }

    fn begin(&mut self, aim: Aim) {
        self.aim = aim;
        self.ticks_left = if aim == Aim::Step { 4 * self.effort } else { self.effort };
    }

    pub fn found_solution(&mut self) {
        self.stride = self.stride.saturating_mul(2);
        self.begin(Aim::Leap);
    }

    /// No solution meets the target.
    pub fn refuted(&mut self) {
        self.rise = self.rise.saturating_mul(2);
        self.begin(self.aim);
    }

    /// The attempt has used up its ticks, at a time when `gap` costs were of use.
    pub fn timed_out(&mut self, gap: i64) {
        match self.aim {
            Aim::Leap => {
                self.stride = (self.stride.min(gap) / 8).max(1);
                self.begin(Aim::Step);
            }
            Aim::Step => self.begin(Aim::Lift),
            Aim::Lift => {
                self.rise = (self.rise.min(gap) / 4).max(1);
                self.effort += self.effort / 2;
                self.begin(Aim::Step);
            }
        }
    }
}
