//! The text form of FlatZinc.

use nom::Parser as _;
use nom::branch::alt;
use nom::character::complete::{char, digit1, hex_digit1, one_of};
use nom::combinator::{opt, recognize};

use super::builder::Builder;
use super::value::{Type, Value};
use crate::format::cursor::{Cursor, identifier};
use crate::format::error::{Parsed, Position};
use crate::format::limits;
use crate::model::{Domain, Sense};

/// The words that start an item of MiniZinc, and none of FlatZinc.
pub(super) const MINIZINC_ITEMS: [&str; 5] = ["include", "output", "enum", "function", "par"];
const MINIZINC: &str = "this looks like MiniZinc, not FlatZinc; run it with `minizinc --solver nogood`";

struct Parser<'a> {
    cursor: Cursor<'a>,
    builder: &'a mut Builder,
}

pub(super) fn parse(cursor: Cursor, builder: &mut Builder) -> Parsed<()> {
    let mut parser = Parser { cursor, builder };
    loop {
        // Positions are counted from the start of the item.
        let at = parser.next().position();
        parser.cursor = Cursor::new(parser.cursor.rest, at);
        match parser.peek_word() {
            _ if parser.cursor.rest.is_empty() => {
                return Err(at.fault("the FlatZinc ends without a solve item"));
            }
            "predicate" => parser.predicate(),
            "constraint" => parser.constraint(at)?,
            "solve" => break parser.solve(at)?,
            word if MINIZINC_ITEMS.contains(&word) => return Err(at.fault(MINIZINC)),
            _ => parser.declaration(at)?,
        }
        parser.expect(";")?;
    }
    parser.expect(";")?;
    parser.next().expect_end()
}

impl<'a> Parser<'a> {
    /// Skips blanks and comments.
    fn next(&mut self) -> &mut Cursor<'a> {
        while self.cursor.skip_blanks().eat("%") {
            self.cursor.rest = self.cursor.rest.trim_start_matches(|letter| letter != '\n');
        }
        &mut self.cursor
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        self.next().expect(sign)
    }

    /// The word that comes next; empty if none does.
    fn peek_word(&mut self) -> &'a str {
        identifier(self.next().rest).map_or("", |(_, word)| word)
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.cursor.eat(word)
    }

    fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.cursor.expected(&format!("`{word}`"))) }
    }

    fn name(&mut self) -> Parsed<&'a str> {
        self.next().take(identifier).ok_or_else(|| self.cursor.expected("a name"))
    }

    /// The declaration of a predicate says nothing that its calls do not.
    fn predicate(&mut self) {
        while !self.next().rest.is_empty() && !self.cursor.rest.starts_with(';') {
            self.cursor.rest = self.cursor.rest.trim_start_matches(|letter| letter != ';' && letter != '%');
        }
    }

    fn constraint(&mut self, at: Position) -> Parsed<()> {
        self.expect_word("constraint")?;
        let name = self.name()?;
        self.expect("(")?;
        let (arguments, annotations) = (self.values(")", 0)?, self.annotations()?);
        let defined = annotations.iter().find_map(|annotation| match annotation.as_call()? {
            ("defines_var", [defined]) => Some(defined),
            _ => None,
        });
        self.builder.constraint(name, &arguments, defined, at)
    }

    fn solve(&mut self, at: Position) -> Parsed<()> {
        self.expect_word("solve")?;
        let annotations = self.annotations()?;
        let objective = match () {
            _ if self.eat_word("satisfy") => None,
            _ if self.eat_word("minimize") => Some((Sense::Minimize, self.value(0)?)),
            _ if self.eat_word("maximize") => Some((Sense::Maximize, self.value(0)?)),
            _ => return Err(self.cursor.expected("`satisfy`, `minimize` or `maximize`")),
        };
        self.builder.solve(objective, &annotations, at)
    }

    fn declaration(&mut self, at: Position) -> Parsed<()> {
        let length = if self.eat_word("array") { Some(self.length()?) } else { None };
        let (is_variable, kind) = (self.eat_word("var"), self.kind()?);
        self.expect(":")?;
        let (name, annotations) = (self.name()?, self.annotations()?);
        let value = match self.next().eat("=") {
            true => self.value(0)?,
            false if is_variable => self.builder.variables(name, &kind, length, at)?,
            false => return Err(at.fault(format_args!("{name} has no value; {MINIZINC}"))),
        };
        self.builder.confine(&value, &kind, length, at)?;
        for annotation in &annotations {
            match annotation.as_call() {
                Some(("output_var", [])) => self.builder.output(name, &value, &[], at)?,
                Some(("output_array", [Value::Array(ranges)])) => {
                    self.builder.output(name, &value, ranges, at)?
                }
                _ => {}
            }
        }
        self.builder.declare(name, value, at)
    }

    /// The `[1..n] of` of an array.
    fn length(&mut self) -> Parsed<usize> {
        ["[", "1", ".."].into_iter().try_for_each(|sign| self.expect(sign))?;
        let length = self.next().count()?;
        self.expect("]")?;
        self.expect_word("of").and(Ok(length))
    }

    fn kind(&mut self) -> Parsed<Type> {
        let is_set = self.eat_word("set") && self.expect_word("of").and(Ok(true))?;
        let before = *self.next();
        let kind = match () {
            _ if self.eat_word("bool") => Type::Bool,
            _ if self.eat_word("int") => Type::any_int(),
            _ if self.eat_word("float") => Type::Float,
            _ => match self.literal()? {
                Some(Value::Set(domain)) => Type::Int(domain),
                Some(Value::Float) => Type::Float,
                _ => return Err(before.expected("a type of FlatZinc")),
            },
        };
        Ok(if is_set { Type::Set } else { kind })
    }

    fn annotations(&mut self) -> Parsed<Vec<Value>> {
        let mut annotations = Vec::new();
        while self.next().eat("::") {
            annotations.push(self.value(0)?);
        }
        Ok(annotations)
    }

    /// Items between commas, up to and including `close`. A comma may follow the last.
    fn commas<T>(&mut self, close: &str, item: &dyn Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.next().eat(close) {
            items.push(item(self)?);
            if !self.next().eat(",") && !self.cursor.rest.starts_with(close) {
                return Err(self.cursor.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn values(&mut self, close: &str, depth: usize) -> Parsed<Vec<Value>> {
        if depth == limits::DEPTH.max {
            return Err(self.cursor.position().fault(limits::DEPTH.message()));
        }
        self.commas(close, &|parser| parser.value(depth + 1))
    }

    fn value(&mut self, depth: usize) -> Parsed<Value> {
        if let Some(literal) = self.literal()? {
            return Ok(literal);
        } else if self.cursor.eat("[") {
            return Ok(Value::Array(self.values("]", depth)?.into()));
        }
        let before = self.cursor;
        let name = self.cursor.take(identifier).ok_or_else(|| before.expected("a value"))?;
        match name {
            "true" | "false" => Ok(Value::truth(name == "true")),
            _ if self.next().eat("(") => Ok(Value::call(name, self.values(")", depth)?)),
            _ if self.cursor.eat("[") => {
                let index = self.next().count()?.checked_sub(1);
                self.expect("]")?;
                let Value::Array(items) = self.builder.named(name) else {
                    return Err(before.position().fault(format_args!("{name} is no array")));
                };
                let item = index.and_then(|index| items.get(index)).cloned();
                item.ok_or_else(|| {
                    before.position().fault(format_args!("the index of {name} is out of range"))
                })
            }
            _ => Ok(self.builder.named(name)),
        }
    }

    /// A number, a set or a string, if one comes next.
    fn literal(&mut self) -> Parsed<Option<Value>> {
        let before = *self.next();
        if self.cursor.eat("\"") {
            return self.string().map(Some).ok_or_else(|| before.expected("a string that is closed"));
        }
        if self.cursor.eat("{") {
            let members = self.commas("}", &Self::expect_number)?.into_iter().collect::<Option<Vec<_>>>();
            return Ok(Some(
                members.map_or(Value::Float, |members| Value::Set(Domain::from_values(members))),
            ));
        }
        let low = if self.cursor.eat("-infinity") { Some(Some(-Domain::INFINITY)) } else { self.number()? };
        let Some(low) = low else { return Ok(None) };
        if self.next().eat("..") {
            let high = if self.eat_word("infinity") { Some(Domain::INFINITY) } else { self.expect_number()? };
            let range = low.zip(high).map(|(low, high)| Domain::range(low, high));
            return Ok(Some(range.map_or(Value::Float, Value::Set)));
        }
        if low == Some(-Domain::INFINITY) {
            return Err(self.cursor.expected("`..`"));
        }
        Ok(Some(low.map_or(Value::Float, |value| Value::Int(value.into()))))
    }

    /// The rest of a string, if that ends on its line.
    fn string(&mut self) -> Option<Value> {
        let mut letters = self.cursor.rest.chars();
        loop {
            match letters.next()? {
                '"' => break,
                '\n' => return None,
                '\\' => _ = letters.next().filter(|&letter| letter != '\n')?,
                _ => {}
            }
        }
        self.cursor.rest = letters.as_str();
        Some(Value::Text)
    }

    /// `None` stands for a float.
    fn expect_number(&mut self) -> Parsed<Option<i64>> {
        self.number()?.ok_or_else(|| self.cursor.expected("a number"))
    }

    /// A number, if one comes next: an integer, or `None` for a float.
    fn number(&mut self) -> Parsed<Option<Option<i64>>> {
        let before = *self.next();
        let cursor = &mut self.cursor;
        let exponent = || (one_of("eE"), opt(one_of("+-")), digit1);
        let fraction = recognize((char('.'), digit1, opt(exponent())));
        if cursor.take((opt(char('-')), digit1, alt((fraction, recognize(exponent()))))).is_some() {
            return Ok(Some(None));
        }
        let radix = one_of("xo").map(|letter| if letter == 'x' { 16 } else { 8 });
        let Some((sign, _, radix, digits)) = cursor.take((opt(char('-')), char('0'), radix, hex_digit1))
        else {
            return Ok(if cursor.rest.starts_with('+') { None } else { cursor.try_integer()?.map(Some) });
        };
        let value = i64::from_str_radix(digits, radix).ok().filter(|&value| value < Domain::INFINITY);
        let value = value.ok_or_else(|| before.expected("an integer below 2^61"))?;
        Ok(Some(Some(if sign.is_some() { -value } else { value })))
    }
}
