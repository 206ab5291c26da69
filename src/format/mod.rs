//! Readers and writers. The format and the compression of an input are told from its content.

mod archive;
mod binary_csp;
mod claim;
mod col;
mod cursor;
mod dimacs;
mod error;
mod flatzinc;
mod hint;
mod limits;
mod opb;
mod operators;
mod projection;
mod source;
#[cfg(test)]
mod tests;
mod unpack;
mod wcnf;
mod write;
mod xcsp2;
mod xcsp3;
mod xml;
mod zero_one;

use std::io::Read;

use crate::model::Problem;
pub use claim::{Claim, read_solution};
use cursor::{Cursor, identifier};
pub use error::ReadError;
use error::{Fault, Parsed, Position};
pub use hint::{Hint, read_hint};
use source::Source;
pub(crate) use write::describe;
pub use write::{describe_constraints, write_cnf, write_csp, write_solution, write_xcsp3};
use xml::Document;

/// A format of instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// XCSP3.
    Xcsp3,
    /// XCSP 2.1.
    Xcsp2,
    /// DIMACS CNF.
    Cnf,
    /// The `.csp` text of St Andrews.
    BinaryCsp,
    /// A DIMACS graph, to be coloured with the fewest colours.
    Col,
    /// FlatZinc, as text or as JSON.
    FlatZinc,
    /// WCNF, for weighted MaxSAT. The cost is the weight of the soft clauses that are false.
    Wcnf,
    /// OPB, for pseudo-Boolean problems.
    Opb,
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Format::Xcsp3 => "XCSP3",
            Format::Xcsp2 => "XCSP 2.1",
            Format::Cnf => "DIMACS CNF",
            Format::BinaryCsp => "binary CSP text",
            Format::Col => "DIMACS graph",
            Format::FlatZinc => "FlatZinc",
            Format::Wcnf => "WCNF",
            Format::Opb => "OPB",
        })
    }
}

/// A problem as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// What is to be solved.
    pub problem: Problem,
    /// The format that it came in.
    pub format: Format,
    /// What was odd about the input, each as `name:line:column: cause`.
    pub warnings: Vec<String>,
    interface: flatzinc::Interface,
}

impl Instance {
    /// The values with which the input suggests starting a search, as [`Options::hint`](crate::Options::hint)
    /// takes them.
    pub fn warm_start(&self) -> Option<Vec<Option<i64>>> {
        self.interface.warm_start.clone()
    }
}

/// The settings of [`read`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Makes the first warning an error.
    pub strict: bool,
    /// The format that the input must have. It tells WCNF from CNF, where the content may not.
    pub format: Option<Format>,
    /// Passes over the search and warm-start annotations of FlatZinc.
    pub free_search: bool,
}

/// Reads an instance of any format, compressed or not. Messages call the input `name`, which also
/// tells whether clauses without a header are WCNF.
///
/// ```
/// use nogood::format::{self, Format, ReadOptions};
///
/// let instance = format::read("p cnf 2 1\n1 -2 0\n".as_bytes(), "example", &ReadOptions::default())?;
/// assert_eq!(instance.format, Format::Cnf);
/// # Ok::<(), format::ReadError>(())
/// ```
pub fn read(input: impl Read, name: &str, options: &ReadOptions) -> Result<Instance, ReadError> {
    let (mut warnings, mut interface) = Default::default();
    let (problem, format) = Source::open(input)
        .and_then(|source| read_any(source, name, options, &mut interface, &mut warnings))
        .and_then(|(problem, format)| match options.format.filter(|&wanted| wanted != format) {
            Some(wanted) => Err(Position::START.fault(format_args!("this is {format}, not {wanted}"))),
            None => Ok((problem, format)),
        })
        .map_err(|fault| fault.named(name))?;
    let mut warnings = warnings.into_iter().map(|warning| warning.named(name));
    match options.strict.then(|| warnings.next()).flatten() {
        Some(warning) => Err(warning),
        None => Ok(Instance {
            problem,
            format,
            warnings: warnings.map(|warning| warning.to_string()).collect(),
            interface,
        }),
    }
}

fn read_any(
    mut source: Source,
    name: &str,
    options: &ReadOptions,
    interface: &mut flatzinc::Interface,
    warnings: &mut Vec<Fault>,
) -> Parsed<(Problem, Format)> {
    let wants_wcnf = options.format == Some(Format::Wcnf);
    let mut line = String::new();
    let mut projection = projection::Projection::default();
    loop {
        let (first, at) = (source.skip_blanks()?, source.position());
        let head = source.ready()?.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
        // A `.csp` file starts with a comment of its own kind, or with a count alone on a line.
        let is_count = head
            .split(|&byte| byte == b'/')
            .next()
            .is_some_and(|count| count.trim_ascii().iter().all(u8::is_ascii_digit))
            && head != b"0";
        let follows_comment = !line.is_empty();
        match first {
            None if wants_wcnf || options.format.is_none() && wcnf::is_named(name) => {
                return wcnf::read(&mut source, None, warnings);
            }
            None => {
                return Err(at.fault("there is no instance here: the input is empty, or holds only comments"));
            }
            Some(b'<') => return read_xml(Document::new(source), warnings),
            Some(_) if is_count && !follows_comment => {
                return Ok((binary_csp::read(&mut source)?.into(), Format::BinaryCsp));
            }
            Some(_) if flatzinc::starts(head) && !follows_comment => {
                let model;
                (model, *interface) = flatzinc::read(&mut source, options.free_search, warnings)?;
                return Ok((model.into(), Format::FlatZinc));
            }
            Some(_) if opb::starts(head) && !follows_comment => {
                return Ok((opb::read(&mut source, warnings)?.into(), Format::Opb));
            }
            Some(_) if wcnf::is_hard(head) => return wcnf::read(&mut source, None, warnings),
            Some(b'-' | b'+' | b'0'..=b'9') => {
                if wants_wcnf || options.format.is_none() && wcnf::is_next(&mut source, name, warnings)? {
                    return wcnf::read(&mut source, None, warnings);
                }
                return Ok((dimacs::read(&mut source, None, projection, warnings)?.into(), Format::Cnf));
            }
            Some(_) => source.next_line(&mut line)?,
        };
        let mut cursor = Cursor::new(&line, at);
        let mut word = || cursor.skip_blanks().take(identifier).unwrap_or_default().to_lowercase();
        match (&*word(), &*word()) {
            ("p", kind @ ("wcnf" | "cnf")) if kind == "wcnf" || wants_wcnf => {
                let header = wcnf::Header::parse(cursor, at, kind == "wcnf")?;
                return wcnf::read(&mut source, Some(header), warnings);
            }
            ("p", kind @ ("cnf" | "inccnf")) => {
                let header = Some(dimacs::Header::parse(kind, cursor, at)?);
                return Ok((dimacs::read(&mut source, header, projection, warnings)?.into(), Format::Cnf));
            }
            ("p", "edge" | "edges" | "col") => {
                return Ok((col::read(&mut source, cursor, at, warnings)?.into(), Format::Col));
            }
            ("c", _) => projection.read_comment(&line, at)?,
            (first, _) if first.starts_with('c') => {}
            (first, second) => return Err(stranger(first, second, &line, at)),
        }
    }
}

/// Names the format of a text that starts with these two words, if it is one that people mistake for ours.
fn stranger(first: &str, second: &str, line: &str, at: Position) -> Fault {
    match (first, second) {
        ("p", "") => at.fault("expected the header `p cnf VARIABLES CLAUSES` or `p edge VERTICES EDGES`"),
        ("p", kind) => at.unsupported(format_args!("the DIMACS format `p {kind}`")),
        ("from" | "import", _) => at.fault(PYTHON),
        _ if line.starts_with(['#', '"', '\'']) => at.fault(PYTHON),
        _ => Cursor::new(line, at)
            .expected("XCSP3, XCSP 2.1, FlatZinc, CNF, WCNF, OPB, a DIMACS graph or .csp text"),
    }
}

const PYTHON: &str = "this looks like Python; run a PyCSP3 model first, and give the XML file that it writes";

fn read_xml(mut document: Document, warnings: &mut Vec<Fault>) -> Parsed<(Problem, Format)> {
    let root =
        document.next_child()?.ok_or_else(|| Position::START.fault("the XML document has no element"))?;
    if root.name != "instance" {
        return Err(root.fault("is not <instance>, so this is no XCSP instance"));
    }
    let read = match (root.attribute("format"), document.next_child()?) {
        (None, Some(first)) if matches!(&*first.name, "presentation" | "agents" | "domains") => {
            (xcsp2::read(&mut document, first)?.into(), Format::Xcsp2)
        }
        (None | Some("XCSP3"), first) => {
            (xcsp3::read(&mut document, &root, first, warnings)?.into(), Format::Xcsp3)
        }
        (Some(format), _) => return Err(root.at.unsupported(format_args!("the format {format}"))),
    };
    document.finish().and(Ok(read))
}
