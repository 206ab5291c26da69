//! A seeded mutator. No input may panic, and what is accepted can be evaluated, written and read back.

use fastrand::Rng;

use super::forms::forms;
use super::saved::archives;
use super::{SAMPLES, instance, load, model, try_load, written};
use crate::format::{describe_constraints, read_solution, write_solution};
use crate::model::{Model, Problem};
use crate::testing::{rounds, solutions};

const WORDS: &str = "0 -1 7 999 2305843009213693951 -2305843009213693951 99999999999999999999 +infinity -infinity \
    .. * % %0 %3 %... x 0x0 2x3 x[] m[][] [] [ ] ( ) () { } , | c0 ≥ ∁ é \r \n \0 \" < > & <!----> <list/> red";

fn mutant(sample: &[u8], donor: &[u8], random: &mut Rng) -> Vec<u8> {
    let span = |text: &[u8], random: &mut Rng| {
        let start = random.usize(..=text.len());
        let length = match random.u8(..4) {
            0 => 0,
            1 => 1,
            2 => text[start..].iter().take_while(|byte| !b" ,)<\n".contains(byte)).count(),
            _ => random.usize(..40),
        };
        start..text.len().min(start + length)
    };
    let (mut text, words) = (sample.to_vec(), WORDS.split(' ').collect::<Vec<_>>());
    for _ in 0..random.usize(1..=2) {
        let piece = match random.u8(..6) {
            0 => Vec::new(),
            1 => vec![random.u8(..)],
            2 => donor[span(donor, random)].to_vec(),
            3 => format!(" {} ", words[random.usize(..words.len())]).into(),
            _ => words[random.usize(..words.len())].into(),
        };
        text.splice(span(&text, random), piece);
    }
    text
}

/// Whether `text` was accepted.
fn exercise(text: &[u8], random: &mut Rng) -> bool {
    let problem = match try_load(text) {
        Ok(instance) => instance.problem,
        Err(error) => {
            assert!(error.to_string().starts_with("in:") && !error.to_string().contains('\n'), "{error}");
            return false;
        }
    };
    if let Problem::Model(original) = &problem
        && original.variable_count() < 1000
    {
        assert!(describe_constraints(&problem).iter().all(|line| !line.contains('\n')));
        let copy = model(&written(&problem));
        let is_solution = |model: &Model, values: &[i64]| model.first_violation(values).is_none();
        for _ in 0..4 {
            let values: Vec<_> = original
                .domains
                .iter()
                .map(|domain| domain.values().take(random.usize(1..=4)).last().unwrap_or(0))
                .collect();
            assert_eq!(
                is_solution(original, &values),
                is_solution(&copy, &values),
                "{}",
                String::from_utf8_lossy(text)
            );
        }
    }
    true
}

#[test]
fn mutated_instances_are_read_or_refused() {
    let mut pools = SAMPLES.map(|sample| vec![sample.as_bytes().to_vec()]).to_vec();
    pools.push(archives(SAMPLES[0].as_bytes()).map(|archive| archive.1).to_vec());
    let forms: Vec<_> = forms().map(|form| form.0.as_bytes()).collect();
    let (mut accepted, count) = (0, rounds(20_000));
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let [form, donor] = [(); 2].map(|()| forms[random.usize(..forms.len())]);
        let text = match pools.get(random.usize(..4 * pools.len())) {
            Some(pool) => mutant(&pool[random.usize(..pool.len())], donor, &mut random),
            None => instance(&String::from_utf8_lossy(&mutant(form, donor, &mut random))).into(),
        };
        accepted += u64::from(exercise(&text, &mut random));
    }
    assert!((count / 100..count / 2).contains(&accepted), "{accepted} of {count} mutants were accepted");
}

#[test]
fn mutated_solutions_are_read_or_refused() {
    for sample in SAMPLES {
        let (instance, values, mut output) =
            (load(sample), solutions(&model(sample)).remove(0), b"o 1\n".to_vec());
        write_solution(&mut output, &instance, &values, &[1], false).unwrap();
        for seed in 0..rounds(1000) {
            let text = mutant(&output, &output, &mut Rng::with_seed(seed));
            if let Ok(claim) = read_solution(&text[..], "out", &instance) {
                assert_eq!(claim.values.len(), values.len());
            }
        }
    }
}
