//! What a solver said, and whether it can be believed.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;
use std::time::Duration;

use nogood::format::{self, ReadOptions};
use nogood::model;

use super::plan::Trial;
use super::process::Ended;
use super::run::{Run, Sense, Status, VERSION, witnesses};

/// A run keeps one cost for each growth of its time by this factor.
const TIME_STEP: f64 = 1.05;

/// Reads the output of a run, and checks its solution.
pub fn judge(trial: &Trial, mut ended: Ended, time_limit: Duration) -> Run {
    let mut run = Run {
        version: VERSION,
        instance: trial.instance.display().to_string(),
        solver: trial.solver.clone(),
        seed: trial.seed,
        seconds: (ended.time.as_secs_f64() * 1e4).round() / 1e4,
        stopped: ended.stopped.unwrap_or_default().into(),
        time_limit: time_limit.as_secs_f64(),
        command: shlex::try_join(trial.command.iter().map(String::as_str)).unwrap_or_default(),
        key: trial.key.clone(),
        ..Run::default()
    };
    let said = listen(&ended, &mut run);
    let is_excused = ended.stopped.is_some() || run.status == Status::Unsupported;
    let verdict = if !is_excused && !matches!(ended.status.code(), Some(0 | 10 | 20 | 30)) {
        let last_words = lines(&ended.stderr)
            .map(|line| line.0)
            .filter(|line| !line.is_empty())
            .reduce(|kept, line| if kept.starts_with("error") { kept } else { line });
        Err(format!("{}{}", ended.status, last_words.map_or(String::new(), |words| format!(": {words}"))))
    } else if said.statuses > 1 || said.statuses == 0 && !is_excused {
        Err(format!("{} s lines", said.statuses))
    } else if said.has_values && matches!(run.status, Status::Sat | Status::Optimum) {
        let rewound = ended.stdout.rewind().map_err(|error| error.to_string());
        rewound.and_then(|()| verify(&trial.instance, &ended.stdout, &mut run))
    } else if run.count.is_none()
        && ended.stopped.is_none()
        && matches!(run.status, Status::Sat | Status::Optimum)
    {
        Err("it printed no solution".into())
    } else {
        Ok(())
    };
    run.fault = verdict.err().unwrap_or_default().replace(char::is_control, " ");
    run.closed = ended.stopped.is_none()
        && match run.status {
            Status::Unsat | Status::Optimum => true,
            Status::Sat if run.count.is_some() => said.is_complete,
            Status::Sat => run.cost.is_none(),
            Status::Unknown | Status::Unsupported => false,
        };
    run
}

/// What an output holds beside the columns of its run.
#[derive(Default)]
struct Said {
    statuses: usize,
    has_values: bool,
    is_complete: bool,
    /// The costs of the `o` lines, with their times in seconds.
    improvements: Vec<(f64, i64)>,
}

impl Said {
    /// Notes the cost of the line that ends at the offset `end`. Of those that come close together, the last stays.
    fn improve(&mut self, cost: i64, end: u64, ended: &Ended) {
        let seen = ended.growth.get(ended.growth.partition_point(|seen| seen.0 < end));
        let seconds = seen.map_or(ended.time, |seen| seen.1.min(ended.time)).as_secs_f64();
        let step = |seconds: f64| seconds.log(TIME_STEP).floor();
        self.improvements.pop_if(|last| step(last.0) == step(seconds));
        self.improvements.push((seconds, cost));
    }
}

/// Each line, with the offset of its end.
fn lines(file: &File) -> impl Iterator<Item = (String, u64)> {
    BufReader::new(file).split(b'\n').map_while(Result::ok).scan(0, |end, line| {
        *end += line.len() as u64 + 1;
        Some((String::from_utf8_lossy(&line).trim().to_owned(), *end))
    })
}

fn listen(ended: &Ended, run: &mut Run) -> Said {
    let (mut said, mut worker_ticks) = (Said::default(), Vec::new());
    for (line, end) in lines(&ended.stdout) {
        match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
            ["s", word, ..] => {
                said.statuses += 1;
                run.status = match word {
                    "SATISFIABLE" => Status::Sat,
                    "UNSATISFIABLE" => Status::Unsat,
                    "OPTIMUM" => Status::Optimum,
                    "UNSUPPORTED" => Status::Unsupported,
                    _ => Status::Unknown,
                };
            }
            ["o", cost, ..] => cost.parse().into_iter().for_each(|cost| said.improve(cost, end, ended)),
            ["v", ..] => said.has_values = true,
            ["d", "FOUND", "SOLUTIONS", count] => run.count = count.parse().ok(),
            ["d", "COMPLETE", "EXPLORATION"] => said.is_complete = true,
            ["c", "nodes", count] => run.nodes = count.parse().ok(),
            ["c", "backtracks", count] => run.backtracks = count.parse().ok(),
            ["c", "checks", count] => run.checks = count.parse().ok(),
            ["c", "revisions", count] => run.revisions = count.parse().ok(),
            ["c", "ticks", count] => run.ticks = count.parse().ok(),
            ["c", name, count] if name.starts_with("worker.") && name.ends_with(".ticks") => {
                worker_ticks.extend(count.parse::<u64>())
            }
            _ => {}
        }
    }
    run.ticks = worker_ticks.into_iter().reduce(u64::saturating_add).or(run.ticks);
    let entries: Vec<_> =
        said.improvements.iter().map(|(seconds, cost)| format!("{seconds:.4}:{cost}")).collect();
    run.progress = entries.join(" ");
    // Some solvers tell how many solutions they met on the way to one answer. That is no count.
    if run.status == Status::Optimum || said.has_values && !said.is_complete {
        run.count = None;
    }
    said
}

/// An instance that cannot be read leaves the solution unverified, which is not the solver's fault.
/// It is read anew for each run: a kept one would take memory from the runs that are being timed.
fn verify(path: &Path, output: &File, run: &mut Run) -> Result<(), String> {
    let read = File::open(path).ok().and_then(|file| format::read(file, "", &ReadOptions::default()).ok());
    let Some(instance) = read else {
        log::warn!("{} cannot be read to check a solution", run.instance);
        return Ok(());
    };
    let claim = match format::read_solution(output, "output", &instance) {
        Ok(claim) => claim,
        // A solver that was cut short while printing has claimed nothing.
        Err(_) if !run.stopped.is_empty() => {
            run.status = Status::Unknown;
            return Ok(());
        }
        Err(error) => return Err(error.to_string()),
    };
    let solution = nogood::check(&instance.problem, &claim.values)
        .map_err(|error| format!("wrong solution: {error}"))?;
    run.verified = true;
    if let (Some(&cost), None) = (solution.objective().first(), run.count) {
        let minimises = instance.problem.summary().objectives[0] == model::Sense::Minimize;
        (run.cost, run.sense) = (Some(cost), Some(if minimises { Sense::Min } else { Sense::Max }));
        if let Some(claimed) = claim.cost.filter(|&claimed| claimed != cost) {
            return Err(format!("the cost is {cost}, not {claimed} as claimed"));
        }
    }
    Ok(())
}

/// Gives a fault to each run whose claim another run contradicts. A verified solution is always believed.
pub fn flag_disagreements(runs: &mut [Run]) {
    for runs in runs.chunk_by_mut(|a, b| a.instance == b.instance) {
        let believed: Vec<_> = runs.iter().filter(|run| !run.is_faulty()).cloned().collect();
        let witness = witnesses(runs).into_values().next().cloned();
        for run in runs.iter_mut().filter(|run| !run.is_faulty()) {
            run.fault = contradiction(run, witness.as_ref(), &believed).unwrap_or_default();
        }
    }
}

fn contradiction(run: &Run, witness: Option<&Run>, others: &[Run]) -> Option<String> {
    let total = |run: &Run| match run.status {
        Status::Unsat => Some(0),
        _ => run.count.filter(|_| run.closed),
    };
    match (run.status, witness) {
        (Status::Unsat, Some(witness)) => Some(format!("{} found a solution", witness.solver)),
        (Status::Optimum, Some(witness)) if witness.loss() < run.loss() => {
            Some(format!("{} found a solution of cost {}", witness.solver, witness.cost?))
        }
        _ => {
            let own = total(run)?;
            let is_refuted = |other: &&Run| other.status == Status::Unsat && witness.is_some();
            let differs = |other: &&Run| total(other).map_or(other.count > Some(own), |count| count != own);
            let other = others.iter().filter(|other| !is_refuted(other)).find(differs)?;
            Some(format!("{} counted {} solutions", other.solver, other.count.unwrap_or(0)))
        }
    }
}
