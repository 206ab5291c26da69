//! A seeded mutator. No input may panic, and what is accepted can be evaluated, written and read back.

use std::convert::identity;

use fastrand::Rng;

use super::forms::forms;
use super::objectives::{OBJECTIVES, with_objective};
use super::saved::{archives, lzma};
use super::xcsp2::{GLOBALS, document, soft};
use super::{CNF, COL, CSP, SAMPLES, XCSP2, XCSP3, instance, load, model, try_load, written};
use crate::format::{describe_constraints, read_solution, write_solution};
use crate::model::{Model, Problem};
use crate::testing::{rounds, solutions};

const WORDS: &str = "0 -1 7 999 2305843009213693951 -2305843009213693951 99999999999999999999 +infinity -infinity \
    .. * % %0 %3 %... x 0x0 2x3 x[] m[][] [] [ ] ( ) () { } , | c0 ≥ ∁ é \r \n \0 \" < > & <!----> <list/> red \
    : infinity: *x2 (0,) <!ATTLIST";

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
            // The copy numbers its variables in the order of the declarations.
            let declared = original.declarations.iter().flat_map(|declared| declared.cells.iter().flatten());
            assert_eq!(
                is_solution(original, &values),
                is_solution(&copy, &declared.map(|var| values[var.index()]).collect::<Vec<_>>()),
                "{}",
                String::from_utf8_lossy(text)
            );
        }
    }
    true
}

/// Mutates `samples`, each made whole by `complete`. A mutant that is accepted is often mutated again.
pub(super) fn fuzz(samples: &[Vec<u8>], count: u64, complete: fn(Vec<u8>) -> Vec<u8>) {
    let (mut accepted, count, mut latest) = (0, rounds(count), None::<Vec<u8>>);
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let [sample, donor] = [(); 2].map(|()| &samples[random.usize(..samples.len())]);
        let text = mutant(latest.as_ref().unwrap_or(sample), donor, &mut random);
        if exercise(&complete(text.clone()), &mut random) {
            (accepted, latest) = (accepted + 1, Some(text));
        }
        latest.take_if(|_| random.u8(..16) == 0);
    }
    assert!((count / 500..count * 3 / 4).contains(&accepted), "{accepted} of {count} mutants were accepted");
}

#[test]
fn mutated_cnf_is_read_or_refused() {
    fuzz(&[CNF.into(), "1 2 0 -1\n0\n%\n0\n".into()], 2000, identity);
}

#[test]
fn mutated_graphs_are_read_or_refused() {
    fuzz(&[COL.into()], 2000, identity);
}

#[test]
fn mutated_csp_text_is_read_or_refused() {
    fuzz(&[CSP.into()], 2000, identity);
}

#[test]
fn mutated_xcsp2_is_read_or_refused() {
    let globals = GLOBALS.map(|(name, parameters, _)| document("", &format!("global:{name}"), parameters));
    let others =
        [XCSP2.into(), XCSP2.into(), soft("0", "infinity: 1 1|2 2|0: 0 1"), soft("infinity", "0: 0 1|1 2")];
    fuzz(&Vec::from_iter(globals.into_iter().chain(others).map(String::into_bytes)), 3000, identity);
}

#[test]
fn mutated_xcsp3_documents_are_read_or_refused() {
    let doctype = "<!DOCTYPE instance [<!ATTLIST var id ID #REQUIRED><!-- é --><!ENTITY e 'v'>]>";
    let solution =
        "<instantiation cost='1'><list>x[] s[] t</list><values>1 * * red *x2</values></instantiation>";
    let pasted = XCSP3.replace("</constraints>", &format!("{solution}</constraints>"));
    fuzz(&[XCSP3.into(), format!("{doctype}{pasted}").into()], 2000, identity);
}

#[test]
fn mutated_xcsp3_objectives_are_read_or_refused() {
    let objectives = OBJECTIVES.map(|objective| objective.0.as_bytes().to_vec());
    fuzz(&objectives, 2000, |objective| with_objective(&String::from_utf8_lossy(&objective)).into());
}

#[test]
fn mutated_xcsp3_constraints_are_read_or_refused() {
    let forms: Vec<_> = forms().map(|form| form.0.as_bytes().to_vec()).collect();
    fuzz(&forms, 15_000, |form| instance(&String::from_utf8_lossy(&form)).into());
}

#[test]
fn mutated_archives_are_read_or_refused() {
    let plain = archives(CNF.as_bytes()).map(|archive| archive.1);
    let padded = plain.clone().map(|archive| [archive, vec![0; 8]].concat());
    fuzz(&[&plain[..], &padded, &[lzma(CNF, [0, 2, 0])]].concat(), 2000, identity);
}

#[test]
fn mutated_solutions_are_read_or_refused() {
    let cases = SAMPLES.map(|sample| {
        let (instance, values, mut output) =
            (load(sample), solutions(&model(sample)).remove(0), b"o 1\n".to_vec());
        write_solution(&mut output, &instance, &values, &[1], false).unwrap();
        (instance, values, output)
    });
    for (seed, (instance, values, output)) in (0..rounds(5000)).zip(cases.iter().cycle()) {
        let text = mutant(output, output, &mut Rng::with_seed(seed));
        if let Ok(claim) = read_solution(&text[..], "out", instance) {
            assert_eq!(claim.values.len(), values.len());
        }
    }
}
