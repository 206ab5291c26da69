//! A temperature that is steered to accept a given share of uphill moves (after Ben-Ameur, 2004).

/// A correction waits until about so many of the moves seen should have been accepted.
const EXPECTED_ACCEPTS: f64 = 2.0;
const MIN_SAMPLES: f64 = 30.0;

pub struct Temperature {
    pub value: f64,
    /// The uphill moves since the last correction, and the sum of their chances of acceptance.
    seen: f64,
    chances: f64,
}

impl Temperature {
    pub fn new(value: f64) -> Self {
        Self { value, seen: 0.0, chances: 0.0 }
    }

    #[inline]
    pub fn observe(&mut self, rise: f64) {
        self.seen += 1.0;
        let exponent = (rise / self.value) as f32;
        if exponent < 20.0 {
            self.chances += f64::from((-exponent).exp());
        }
    }

    /// Corrects the temperature toward the one that accepts the share `rate`, which is below 1.
    pub fn aim_at(&mut self, rate: f64) {
        // Many acceptances show sooner than few that the temperature is wrong.
        if self.seen >= MIN_SAMPLES && (self.seen * rate).max(self.chances / 2.0) >= EXPECTED_ACCEPTS {
            let factor = ((self.chances / self.seen).max(1e-30).ln() / rate.ln()).clamp(0.25, 2.0);
            *self = Self::new((self.value * factor.sqrt()).clamp(1e-3, 1e30));
        }
    }
}
