//! Tells when recent nogoods span more levels than usual, so that a restart is due (Audemard and Simon,
//! 2012), by two moving averages (Biere and Fröhlich, 2015).

use crate::params::workers::Lcg;

#[derive(Default)]
pub struct GlueAverages {
    recent: f32,
    usual: f32,
    conflicts: u64,
    since_restart: u64,
}

impl GlueAverages {
    pub fn note(&mut self, glue: u32, params: &Lcg) {
        (self.conflicts, self.since_restart) = (self.conflicts + 1, self.since_restart + 1);
        for (average, window) in
            [(&mut self.recent, params.recent_glues), (&mut self.usual, params.usual_glues)]
        {
            // Until the window is full, it is the plain mean.
            *average += (glue as f32 - *average) / self.conflicts.min(window) as f32;
        }
    }

    /// Whether a restart is due. If so, it is taken to happen.
    pub fn take_restart(&mut self, params: &Lcg) -> bool {
        let is_due =
            self.since_restart >= params.min_glue_run && self.recent > params.glue_margin * self.usual;
        if is_due {
            self.since_restart = 0;
        }
        is_due
    }
}
