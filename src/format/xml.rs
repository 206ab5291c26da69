//! Streams an XML document element by element. Entities other than XML's own are never expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::cursor::{Cursor, Seam};
use super::error::{Fault, Parsed, Position, hint};
use super::limits::{self, Budget};
use super::source::{Source, unreadable};

/// Attributes that never change a meaning.
const IGNORED_ATTRIBUTES: [&str; 3] = ["id", "class", "note"];

/// An element, with its content once that has been read. Names have no namespace prefix.
pub(super) struct Element {
    pub name: String,
    pub at: Position,
    attributes: Vec<(String, String)>,
    text: Text,
    pub children: Vec<Element>,
    /// Where in its parent's text it stood.
    pub offset: usize,
}

/// All of an element's own text. A comment or a child leaves a blank.
struct Text {
    letters: String,
    at: Position,
    seams: Vec<Seam>,
}

impl Text {
    fn new(at: Position) -> Self {
        Self { letters: String::new(), at, seams: Vec::new() }
    }

    fn push(&mut self, piece: &str, at: Position) {
        if at != self.at && !piece.trim_ascii_start().is_empty() {
            self.seams.push((self.letters.len(), at));
        }
        self.letters.push_str(piece);
    }

    fn cursor(&self) -> Cursor<'_> {
        Cursor::pieced(&self.letters, self.at, &self.seams)
    }
}

impl Element {
    pub fn text(&self) -> &str {
        &self.text.letters
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }

    pub fn set_attribute(&mut self, name: &str, value: String) {
        self.attributes.retain(|attribute| attribute.0 != name);
        self.attributes.push((name.to_owned(), value));
    }

    pub fn required(&self, name: &str) -> Parsed<&str> {
        self.attribute(name).ok_or_else(|| self.fault(format_args!("lacks the attribute {name}")))
    }

    /// Parses the whole of an attribute's value.
    pub fn parse<T>(&self, name: &str, parser: impl FnOnce(&mut Cursor) -> Parsed<T>) -> Parsed<T> {
        let mut cursor = Cursor::new(self.required(name)?, self.at);
        parser(&mut cursor).and_then(|value| cursor.expect_end().and(Ok(value))).map_err(|mut fault| {
            (fault.at, fault.cause) =
                (self.at, format!("in the attribute {name} of <{}>: {}", self.name, fault.cause));
            fault
        })
    }

    pub fn integer(&self, name: &str) -> Parsed<Option<i64>> {
        self.attribute(name).map(|_| self.parse(name, |cursor| cursor.integer())).transpose()
    }

    /// Refuses children: the element holds only text.
    pub fn expect_leaf(&self) -> Parsed<()> {
        self.children.first().map_or(Ok(()), |child| Err(child.misplaced(&[])))
    }

    pub fn flag(&self, name: &str) -> Parsed<Option<bool>> {
        self.attribute(name)
            .map(|text| {
                text.trim().parse().map_err(|_| self.fault(format_args!("needs true or false for {name}")))
            })
            .transpose()
    }

    /// Refuses any attribute that might matter and is not `known`.
    pub fn allow_attributes(&self, known: &[&str]) -> Parsed<()> {
        match self
            .attributes
            .iter()
            .find(|(name, _)| !known.contains(&&**name) && !IGNORED_ATTRIBUTES.contains(&&**name))
        {
            Some((name, _)) => {
                Err(self.unknown(format_args!("the attribute {name} of <{}>", self.name), name, known))
            }
            None => Ok(()),
        }
    }

    /// The refusal of this element where only `known` ones may be.
    pub fn misplaced(&self, known: &[&str]) -> Fault {
        self.unknown(format_args!("the element <{}>", self.name), &self.name, known)
    }

    fn unknown(&self, what: impl std::fmt::Display, word: &str, known: &[&str]) -> Fault {
        let mut fault = self.at.unsupported(what);
        fault.cause += &hint(word, known.iter().copied());
        fault
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        self.at.fault(format_args!("<{}> {cause}", self.name))
    }

    pub fn cursor(&self) -> Cursor<'_> {
        self.text.cursor()
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }
}

pub(super) struct Document<'a> {
    reader: Reader<Source<'a>>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<'a> Document<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let mut reader = Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new(), depth: 0 }
    }

    pub fn budget(&self) -> Budget {
        self.reader.get_ref().budget()
    }

    /// Opens the next child of the open element, or closes that and returns `None`. There may be no text between.
    pub fn next_child(&mut self) -> Parsed<Option<Element>> {
        let mut text = Text::new(self.reader.get_ref().position());
        let child = self.advance(&mut text)?;
        let mut stray = text.cursor();
        if stray.has_more() { Err(stray.expected("an element")) } else { Ok(child) }
    }

    /// Reads the content of the element that was just opened, and closes it.
    pub fn fill(&mut self, mut element: Element) -> Parsed<Element> {
        let (mut ancestors, mut held) = (Vec::new(), 0);
        loop {
            if let Some(mut child) = self.advance(&mut element.text)? {
                held += 1;
                limits::ELEMENTS.check(held, child.at)?;
                child.offset = element.text.letters.len();
                element.text.letters.push(' ');
                ancestors.push(std::mem::replace(&mut element, child));
            } else if let Some(parent) = ancestors.pop() {
                let child = std::mem::replace(&mut element, parent);
                element.children.push(child);
            } else {
                return Ok(element);
            }
        }
    }

    /// The next child of the open element, whole.
    pub fn next_whole(&mut self) -> Parsed<Option<Element>> {
        self.next_child()?.map(|child| self.fill(child)).transpose()
    }

    /// Checks that nothing follows the root.
    pub fn finish(&mut self) -> Parsed<()> {
        self.next_child()?.map_or(Ok(()), |second| Err(second.fault("follows the end of the document")))
    }

    /// Adds to `text` up to the next tag, and returns the element if that opens one.
    fn advance(&mut self, text: &mut Text) -> Parsed<Option<Element>> {
        let mut comment_follows_word = false;
        loop {
            self.buffer.clear();
            self.reader.get_mut().begin_piece();
            let at = self.reader.get_ref().position();
            match self.reader.read_event_into(&mut self.buffer).map_err(|error| xml_fault(at, error))? {
                Event::Start(tag) => {
                    self.depth += 1;
                    limits::DEPTH.check(self.depth, at)?;
                    return open(&tag, at, self.reader.get_ref().position()).map(Some);
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(None);
                }
                Event::Eof if self.depth > 0 => {
                    return Err(at.fault("broken XML: the text ends inside an element"));
                }
                Event::Eof => return Ok(None),
                // XML would join the two words, which is unlikely to be meant.
                Event::Text(piece) if comment_follows_word && piece.starts_with(char::is_alphanumeric) => {
                    return Err(at.fault("a comment touches a word on each side; put a blank beside it"));
                }
                Event::Text(piece) => text.push(&piece, at),
                Event::CData(piece) => text.push(&piece, at.after(b"<![CDATA[")),
                Event::Comment(_) => {
                    comment_follows_word |= text.letters.ends_with(char::is_alphanumeric);
                    text.letters.push(' ');
                    continue;
                }
                Event::DocType(declarations) => check_doctype(&declarations, at)?,
                Event::GeneralRef(entity) => {
                    let reference = format!("&{};", &*entity);
                    let letters = quick_xml::escape::unescape(&reference)
                        .map_err(|_| at.unsupported(format_args!("the entity {reference}")))?;
                    text.push(&letters.replace('\u{A0}', " "), at);
                }
                _ => {}
            }
            comment_follows_word = false;
            limits::PIECE.check(text.letters.len() + size_of_val(&text.seams[..]), at)?;
        }
    }
}

fn open(tag: &BytesStart, at: Position, text_at: Position) -> Parsed<Element> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| xml_fault(at, error.into()))?;
        let (prefix, name) = attribute.key.0.split_once(':').unwrap_or(("", attribute.key.0));
        if name != "xmlns" && !matches!(prefix, "xml" | "xmlns" | "xsi") {
            // A note may mention an entity of its own; it is kept as written.
            let value = attribute
                .normalized_value(XmlVersion::Explicit1_0)
                .unwrap_or_else(|_| attribute.value.clone());
            attributes.push((name.to_owned(), value.into_owned()));
        }
    }
    let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
    Ok(Element { name, at, attributes, text: Text::new(text_at), children: Vec::new(), offset: 0 })
}

/// Refuses a DOCTYPE that gives an attribute a default, or could through a parameter entity.
fn check_doctype(mut rest: &str, at: Position) -> Parsed<()> {
    while let Some((_, declaration)) = rest.split_once("<!") {
        rest = match declaration.strip_prefix("--") {
            Some(comment) => comment.split_once("-->").map_or("", |parts| parts.1),
            None => {
                let (words, after) = declaration.split_at(declaration.find(['"', '\'', '>']).unwrap_or(0));
                let literal = after.strip_prefix(['"', '\'']);
                if words.starts_with("ATTLIST") && literal.is_some() {
                    return Err(at.unsupported("an attribute's default value in a DOCTYPE"));
                }
                if words.contains('%') {
                    return Err(at.unsupported("a parameter entity in a DOCTYPE"));
                }
                literal.and_then(|literal| literal.split_once(&after[..1])).map_or(after, |parts| parts.1)
            }
        };
    }
    Ok(())
}

fn xml_fault(at: Position, error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => unreadable(at, &error),
        error => at.fault(format_args!("broken XML: {error}")),
    }
}
