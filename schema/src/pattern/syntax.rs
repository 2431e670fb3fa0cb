//! The parser of XSD regular expressions (XSD part 2, appendix F).
//!
//! Two habits from other dialects are accepted because they can mean only one thing: a backslash before any ASCII
//! punctuation, and a `-` inside a class where it cannot form a range.

use foldhash::HashMap;

use super::class::{Class, Item, Property};
use super::{PatternFault, PatternSource};

/// Bounds every recursion over an [`Expr`] or a [`Class`].
pub(super) const MAX_NESTING: usize = 64;

#[derive(Debug)]
pub(super) enum Expr {
    /// One character of the class with this index in [`Regex::classes`].
    Class(usize),
    Start,
    End,
    Sequence(Vec<Expr>),
    Either(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: u32,
        max: Option<u32>,
    },
}

impl Expr {
    /// The number of steps once counted repeats are written out; an automaton has at most twice as many states.
    pub(super) fn steps(&self) -> usize {
        match self {
            Expr::Class(_) | Expr::Start | Expr::End => 1,
            Expr::Sequence(parts) | Expr::Either(parts) => {
                parts.iter().map(Expr::steps).fold(0, usize::saturating_add).max(1)
            }
            Expr::Repeat { body, min, max } => {
                let nested = usize::from(!matches!(**body, Expr::Class(_)));
                let copies = max.unwrap_or(min.saturating_add(1)).max(1);
                body.steps().saturating_add(nested).saturating_mul(copies as usize)
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Regex {
    pub expr: Expr,
    /// Each distinct class once.
    pub classes: Vec<Class>,
    pub inverted: bool,
}

impl Regex {
    pub(super) fn parse(source: &PatternSource, size_limit: usize) -> Result<Regex, PatternFault> {
        // Bounds the parser's own memory. No step takes this much text, short of a class that lists a whole script.
        if source.text.len() / 16 > size_limit {
            return Err(PatternFault::TooLarge { limit: size_limit });
        }
        let mut parser = Parser { source, rest: &source.text, depth: 0, classes: HashMap::default() };
        let expr = parser.branches()?;
        if parser.eat(')') {
            return Err(parser.fault("`)` closes no group"));
        }
        let mut classes = vec![Class::default(); parser.classes.len()];
        for (class, index) in parser.classes {
            classes[index] = class;
        }
        let regex = Regex { expr, classes, inverted: source.inverted };
        if regex.size() > size_limit {
            return Err(PatternFault::TooLarge { limit: size_limit });
        }
        Ok(regex)
    }

    /// Its steps, weighted for the work that Unicode adds: a table to copy for each property, and an alphabet that
    /// grows with each distinction beyond ASCII.
    pub(super) fn size(&self) -> usize {
        let (mut properties, mut wide) = (0usize, 0usize);
        for item in self.classes.iter().flat_map(Class::all_items) {
            match item {
                Item::Range(_, last) => wide += usize::from(!last.is_ascii()),
                Item::In(_) | Item::NotIn(_) => properties += 1,
            }
        }
        self.expr.steps().saturating_mul(1 + (wide + properties) / 64).saturating_add(properties.saturating_mul(32))
    }
}

struct Parser<'a> {
    source: &'a PatternSource,
    rest: &'a str,
    depth: usize,
    classes: HashMap<Class, usize>,
}

impl Parser<'_> {
    fn branches(&mut self) -> Result<Expr, PatternFault> {
        let mut branches = vec![self.branch()?];
        while self.eat('|') {
            branches.push(self.branch()?);
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Expr::Either(branches) })
    }

    fn branch(&mut self) -> Result<Expr, PatternFault> {
        let mut pieces = Vec::new();
        while let Some(first) = self.next_if(|c| c != '|' && c != ')') {
            let atom = self.atom(first)?;
            pieces.push(match self.quantifier()? {
                Some((min, max)) => Expr::Repeat { body: Box::new(atom), min, max },
                None => atom,
            });
        }
        Ok(if pieces.len() == 1 { pieces.remove(0) } else { Expr::Sequence(pieces) })
    }

    fn atom(&mut self, first: char) -> Result<Expr, PatternFault> {
        let class = match first {
            '(' => {
                let group = self.nested(Self::branches)?;
                return if self.eat(')') { Ok(group) } else { Err(self.fault("a group lacks its `)`")) };
            }
            '^' if self.source.posix => return Ok(Expr::Start),
            '$' if self.source.posix => return Ok(Expr::End),
            '?' | '*' | '+' | '{' => return Err(self.fault("a quantifier has nothing to repeat")),
            ']' => return Err(self.fault("`]` closes no class")),
            '[' => self.class()?,
            '.' => Class::wildcard(),
            _ => Class::of(self.item(first)?),
        };
        let next = self.classes.len();
        Ok(Expr::Class(*self.classes.entry(class).or_insert(next)))
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>, PatternFault> {
        Ok(Some(match self.next_if(|c| matches!(c, '?' | '*' | '+' | '{')) {
            None => return Ok(None),
            Some('?') => (0, Some(1)),
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some(_) => {
                let min = self.count().ok_or_else(|| self.fault("`{` is not followed by a number"))?;
                let max = if self.eat(',') { self.count() } else { Some(min) };
                if !self.eat('}') {
                    return Err(self.fault("a quantifier lacks its `}`"));
                }
                if max.is_some_and(|max| max < min) {
                    return Err(self.fault("a quantifier's maximum is below its minimum"));
                }
                (min, max)
            }
        }))
    }

    fn count(&mut self) -> Option<u32> {
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        // A count that overflows is past the size limit anyway.
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
    }

    /// What follows a `[`, up to and including its `]`.
    fn class(&mut self) -> Result<Class, PatternFault> {
        let mut class = Class { negated: self.eat('^'), ..Class::default() };
        loop {
            match self.next_in_class()? {
                ']' if class.items.is_empty() => return Err(self.fault("a class is empty")),
                ']' => return Ok(class),
                '-' if !class.items.is_empty() && self.eat('[') => {
                    class.subtracted = Some(Box::new(self.nested(Self::class)?));
                    return if self.eat(']') { Ok(class) } else { Err(self.fault("a subtraction must end its class")) };
                }
                first => class.items.push(self.range(first)?),
            }
        }
    }

    fn range(&mut self, first: char) -> Result<Item, PatternFault> {
        let item = self.item(first)?;
        let Item::Range(low, _) = item else { return Ok(item) };
        if ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end)) || !self.eat('-') {
            return Ok(item);
        }
        let last = self.next_in_class()?;
        match self.item(last)? {
            Item::Range(high, _) if low <= high => Ok(Item::Range(low, high)),
            Item::Range(..) => Err(self.fault("a range ends below its start")),
            _ => Err(self.fault("a range must end in a single character")),
        }
    }

    fn next_in_class(&mut self) -> Result<char, PatternFault> {
        match self.next_if(|_| true) {
            None => Err(self.fault("a class lacks its `]`")),
            Some('[') => Err(self.fault("`[` must be escaped inside a class")),
            Some(c) => Ok(c),
        }
    }

    /// A plain character, or the escape that it begins.
    fn item(&mut self, first: char) -> Result<Item, PatternFault> {
        let single = |c| Ok(Item::Range(c, c));
        if first != '\\' {
            return single(first);
        }
        let escape = self.next_if(|_| true).ok_or_else(|| self.fault("a backslash ends the pattern"))?;
        let property = match escape {
            'n' => return single('\n'),
            'r' => return single('\r'),
            't' => return single('\t'),
            's' | 'S' => Property::Space,
            'i' | 'I' => Property::NameStart,
            'c' | 'C' => Property::Name,
            'd' | 'D' => Property::Category("Nd"),
            'w' | 'W' => Property::Word,
            'p' | 'P' => self.property()?,
            c if c.is_ascii_punctuation() => return single(c),
            _ => return Err(self.fault("XSD has no such escape")),
        };
        Ok(if escape.is_ascii_uppercase() { Item::NotIn(property) } else { Item::In(property) })
    }

    fn property(&mut self) -> Result<Property, PatternFault> {
        let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.ok_or_else(|| self.fault("`\\p` needs a name in braces"))?;
        self.rest = rest;
        Property::named(name).ok_or_else(|| self.fault("there is no such Unicode category or block"))
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Result<T, PatternFault>) -> Result<T, PatternFault> {
        if self.depth == MAX_NESTING {
            return Err(PatternFault::TooDeep);
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn next_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let next = self.rest.chars().next().filter(|&c| wanted(c))?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.next_if(|c| c == wanted).is_some()
    }

    #[cold]
    fn fault(&self, cause: &'static str) -> PatternFault {
        let text = &self.source.text;
        PatternFault::Syntax { cause, position: text[..text.len() - self.rest.len()].chars().count() }
    }
}
