//! Streams an XML document element by element. Entities other than XML's own are never expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position, hint};
use super::limits;
use super::source::{Source, xml_fault};

/// Attributes that never change a meaning.
const IDLE_ATTRIBUTES: [&str; 3] = ["id", "class", "note"];

/// An element, with its content once that has been read. Names have no namespace prefix.
pub(super) struct Element {
    pub name: String,
    pub at: Position,
    attributes: Vec<(String, String)>,
    /// All its own text. A comment leaves its line ends, and a child leaves a blank.
    pub text: String,
    text_at: Position,
    pub children: Vec<Element>,
    /// Where in its parent's text it stood.
    pub offset: usize,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }

    pub fn required(&self, name: &str) -> Parsed<&str> {
        self.attribute(name).ok_or_else(|| self.fault(format_args!("lacks the attribute {name}")))
    }

    pub fn integer(&self, name: &str) -> Parsed<Option<i64>> {
        let whole = |text| {
            let mut cursor = Cursor::new(text, self.at);
            cursor.integer().and_then(|value| cursor.expect_end().and(Ok(value)))
        };
        self.attribute(name)
            .map(|text| whole(text).map_err(|_| self.fault(format_args!("needs an integer for {name}"))))
            .transpose()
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
            .find(|(name, _)| !known.contains(&&**name) && !IDLE_ATTRIBUTES.contains(&&**name))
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
        Cursor::new(&self.text, self.text_at)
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

    /// Opens the next child of the open element, or closes that and returns `None`. There may be no text between.
    pub fn next_child(&mut self) -> Parsed<Option<Element>> {
        let (mut text, start) = (String::new(), self.reader.get_ref().position());
        let child = self.advance(&mut text)?;
        let mut stray = Cursor::new(&text, start);
        if stray.has_more() { Err(stray.expected("an element")) } else { Ok(child) }
    }

    /// Reads the content of the element that was just opened, and closes it.
    pub fn fill(&mut self, mut element: Element) -> Parsed<Element> {
        while let Some(mut child) = self.advance(&mut element.text)? {
            child.offset = element.text.len();
            element.text.push(' ');
            element.children.push(self.fill(child)?);
        }
        Ok(element)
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
    fn advance(&mut self, text: &mut String) -> Parsed<Option<Element>> {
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
                Event::Text(piece) => text.push_str(&piece),
                Event::CData(piece) => text.push_str(&piece),
                Event::Comment(comment) => {
                    text.extend(comment.chars().filter(|&letter| letter == '\n').chain([' ']))
                }
                Event::GeneralRef(entity) => {
                    let reference = format!("&{};", &*entity);
                    let letters = quick_xml::escape::unescape(&reference)
                        .map_err(|_| at.unsupported(format_args!("the entity {reference}")))?;
                    text.push_str(&letters.replace('\u{A0}', " "));
                }
                _ => {}
            }
            limits::PIECE.check(text.len(), at)?;
        }
    }
}

fn open(tag: &BytesStart, at: Position, text_at: Position) -> Parsed<Element> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| xml_fault(at, error.into()))?;
        let name = attribute.key.0;
        if name != "xmlns" && !name.contains(':') {
            // A note may mention an entity of its own; it is kept as written.
            let value = attribute
                .normalized_value(XmlVersion::Explicit1_0)
                .unwrap_or_else(|_| attribute.value.clone());
            attributes.push((name.to_owned(), value.into_owned()));
        }
    }
    let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
    Ok(Element { name, at, attributes, text: String::new(), text_at, children: Vec::new(), offset: 0 })
}
