//! The parameters of scheduling by task lists.

group! {
    /// Annealing on task lists. A temperature is a part of what a delay by a task's mean length costs.
    TaskList {
        /// The most passes that look for ends and makespans. Each finds those one constraint further from a start.
        recognition_passes: usize = 16, 1..=1000;
        /// The ticks of the first cycle for each task. A short one gives a good schedule early.
        first_cycle_ticks_per_node: u64 = 5_000, 1..=1_000_000_000;
        /// The factor between the lengths of two cycles. Slower cooling finds better schedules.
        cycle_growth: f64 = 1.6, 1.0..=10.0;
        /// The temperature at the start of a cycle, high enough to leave the last cycle's optimum.
        hottest: f64 = 0.1, 0.0001..=100.0;
        /// The temperature at the end of a cycle.
        coldest: f64 = 0.015, 0.0001..=100.0;
        /// The share of moves that reorder a critical path. Only those can shorten it directly.
        critical_share: f64 = 0.7, 0.0..=1.0;
        /// The share of moves that are followed by justification, which triples their work.
        justified_share: f64 = 0.5, 0.0..=1.0;
        /// Missing a deadline by one costs this many times the greatest weight of the objective.
        violation_weight: f64 = 4.0, 0.001..=1e6;
        /// The dives for first values of a group of modes, after which the worker declines.
        mode_attempts: usize = 50, 1..=10_000;
        /// The part of a cycle in which modes change.
        mode_part: f64 = 0.75, 0.0..=1.0;
        /// The share of the moves in that part that change modes.
        mode_move_share: f64 = 0.3, 0.0..=1.0;
        /// The share of those that change two, since one task often has to make room for another.
        double_change_share: f64 = 0.4, 0.0..=1.0;
        /// The factor on the temperature for a change of modes.
        mode_heat: f64 = 0.8, 0.0..=100.0;
        /// The most moves with which each of several blocks adapts to new modes before they are judged.
        adapting_moves: usize = 8, 0..=1000;
        /// The blocks that are tried before new modes may be rejected without a look at the others.
        min_sample: usize = 4, 1..=1_000_000;
        /// For that, their mean loss must be too high by this many standard errors.
        confidence: f64 = 1.5, 0.0..=100.0;
    }
}
