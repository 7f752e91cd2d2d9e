//! Reads the LaTeX of a template. It never fails: an unknown command is shown by its name.

use super::node::{Font, Node};
use super::symbols::{Class, class_of, of_command};
use crate::term::with_stack;

/// The nodes of `tex`, in which `#{0}` stands for the first field.
pub fn parse(tex: &str) -> Vec<Node> {
    Parser { rest: tex }.row(Font::Math, 0)
}

struct Parser<'t> {
    rest: &'t str,
}

fn ordinary(text: impl Into<String>, font: Font) -> Node {
    Node::Glyphs(text.into(), Class::Ordinary, font)
}

fn font_named(name: &str) -> Option<Font> {
    Some(match name {
        "rm" | "" | "normal" | "up" => Font::Roman,
        "it" | "sl" => Font::Italic,
        "sf" => Font::Sans,
        "bf" => Font::Bold,
        "tt" => Font::Typewriter,
        "sc" => Font::SmallCaps,
        "cal" | "scr" | "frak" => Font::Script,
        "bb" => Font::Blackboard,
        _ => return None,
    })
}

fn class_named(name: &str) -> Option<Class> {
    Some(match name {
        "ord" | "inner" => Class::Ordinary,
        "op" => Class::Operator,
        "bin" => Class::Binary,
        "rel" => Class::Relation,
        "open" => Class::Open,
        "close" => Class::Close,
        "punct" => Class::Punctuation,
        _ => return None,
    })
}

fn accent_named(name: &str) -> Option<char> {
    Some(match name {
        "tilde" | "widetilde" => '˜',
        "hat" | "widehat" => 'ˆ',
        "bar" | "overline" => '‾',
        "dot" => '˙',
        "vec" | "overrightarrow" => '→',
        _ => return None,
    })
}

/// The character that a command stands for in text.
fn text_character(command: &str) -> Option<char> {
    Some(match command {
        "textbackslash" => '\\',
        "textless" => '<',
        "textgreater" => '>',
        "textbar" => '|',
        "textquotedbl" => '"',
        "textquotesingle" => '\'',
        "textasciigrave" => '`',
        "textasciitilde" => '~',
        "textasciicircum" => '^',
        " " | "," | ";" => ' ',
        _ => of_command(command)?.0,
    })
}

impl<'t> Parser<'t> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest.trim_start().strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    /// The name of the command whose backslash has been read.
    fn command(&mut self) -> &'t str {
        let letters = self.rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(self.rest.len());
        let length = letters.max(self.rest.chars().next().map_or(0, char::len_utf8));
        let (name, rest) = self.rest.split_at(length);
        self.rest = if letters > 0 { rest.trim_start() } else { rest };
        name
    }

    fn field(&mut self) -> Node {
        let (index, rest) = self.rest.split_once('}').unwrap_or((self.rest, ""));
        self.rest = rest;
        Node::Field(index.trim_start_matches('{').parse().unwrap_or_default())
    }

    /// Nodes up to the closing brace.
    fn row(&mut self, font: Font, depth: usize) -> Vec<Node> {
        let mut nodes = Vec::new();
        while !self.rest.trim_start().is_empty() && !self.eat('}') {
            with_stack(|| self.add(&mut nodes, font, depth));
        }
        nodes
    }

    fn argument(&mut self, font: Font, depth: usize) -> Vec<Node> {
        const MAX_DEPTH: usize = 100;
        let mut nodes = Vec::new();
        if self.eat('{') {
            return self.row(font, depth + 1);
        } else if depth < MAX_DEPTH {
            self.add(&mut nodes, font, depth + 1);
        }
        nodes
    }

    /// An argument that TeX reads as text.
    fn text(&mut self, font: Font, depth: usize) -> Vec<Node> {
        if !self.eat('{') {
            return self.argument(font, depth);
        }
        let (mut nodes, mut open) = (Vec::new(), 1);
        while let Some(c) = self.next() {
            let shown = match c {
                '{' | '}' => {
                    open += if c == '{' { 1 } else { -1 };
                    if open == 0 {
                        break;
                    }
                    None
                }
                '#' => {
                    nodes.push(self.field());
                    None
                }
                '\\' => match self.command() {
                    // Its first argument is the code of the character that follows.
                    "greffchar" => {
                        self.text(font, depth);
                        None
                    }
                    command => text_character(command),
                },
                '$' => None,
                '~' => Some(' '),
                _ => Some(c),
            };
            match (shown, nodes.last_mut()) {
                (Some(c), Some(Node::Glyphs(text, ..))) => text.push(c),
                (Some(c), _) => nodes.push(ordinary(c, font)),
                (None, _) => {}
            }
        }
        nodes
    }

    fn add(&mut self, nodes: &mut Vec<Node>, font: Font, depth: usize) {
        self.rest = self.rest.trim_start();
        let Some(c) = self.next() else { return };
        let node = match c {
            '{' => Node::Group(Class::Ordinary, self.row(font, depth + 1)),
            '#' => self.field(),
            '_' | '^' | '\'' => {
                let script = if c == '\'' { vec![ordinary('′', font)] } else { self.argument(font, depth) };
                return attach(nodes, c == '_', script);
            }
            '\\' => return self.add_command(nodes, font, depth),
            '~' => Node::Space(6),
            '$' | '&' | '}' => return,
            '-' => Node::Glyphs("−".into(), Class::Binary, font),
            '*' => Node::Glyphs("∗".into(), Class::Binary, font),
            _ => match nodes.last_mut() {
                Some(Node::Glyphs(word, Class::Ordinary, before))
                    if *before == font && font != Font::Math && c.is_alphanumeric() =>
                {
                    return word.push(c);
                }
                _ => Node::Glyphs(c.into(), class_of(c), font),
            },
        };
        nodes.push(node);
    }

    fn add_command(&mut self, nodes: &mut Vec<Node>, font: Font, depth: usize) {
        let name = self.command();
        let group = |inner| Node::Group(Class::Ordinary, inner);
        let node = match name {
            "," => Node::Space(3),
            ":" | ">" => Node::Space(4),
            ";" => Node::Space(5),
            " " => Node::Space(6),
            "!" => Node::Space(-3),
            "quad" | "\\" => Node::Space(18),
            "qquad" => Node::Space(36),
            "colon" => Node::Glyphs(":".into(), Class::Punctuation, font),
            "allowbreak" => Node::Break(0),
            "annotation" => Node::Annotation(self.argument(font, depth)),
            "greffkeyword" => group(self.text(Font::Sans, depth)),
            "greffname" => group(self.text(Font::Italic, depth)),
            "grefftext" | "mbox" | "hbox" => group(self.text(Font::Roman, depth)),
            "operatorname" => Node::Group(Class::Operator, self.argument(Font::Roman, depth)),
            "boldsymbol" => group(self.argument(Font::Bold, depth)),
            "frac" | "dfrac" | "tfrac" => {
                Node::Fraction(self.argument(font, depth), self.argument(font, depth))
            }
            "overset" | "stackrel" | "underset" => {
                let (script, base) = (self.argument(font, depth), self.argument(font, depth));
                let own = base.first().and_then(Node::class).filter(|_| base.len() == 1);
                let class = if name == "stackrel" { Class::Relation } else { own.unwrap_or(Class::Ordinary) };
                let (under, over) =
                    if name == "underset" { (script, Vec::new()) } else { (Vec::new(), script) };
                Node::Stack(class, base, under, over)
            }
            "xrightarrow" | "xleftarrow" => {
                let arrow = vec![ordinary(if name == "xrightarrow" { '→' } else { '←' }, font)];
                Node::Stack(Class::Relation, arrow, Vec::new(), self.argument(font, depth))
            }
            "underline" => Node::Stack(
                Class::Ordinary,
                self.argument(font, depth),
                vec![ordinary('_', font)],
                Vec::new(),
            ),
            "not" => {
                let mut negated = self.argument(font, depth);
                if let Some(Node::Glyphs(text, ..)) = negated.last_mut() {
                    text.push('\u{338}');
                }
                return nodes.extend(negated);
            }
            "left" | "right" => {
                self.eat('.');
                return;
            }
            "middle" | "big" | "Big" | "bigl" | "bigr" | "Bigl" | "Bigr" | "displaystyle" | "textstyle"
            | "scriptstyle" | "limits" | "nolimits" | "relax" | "nobreak" | "ensuremath" | "smash" => return,
            _ => self.other_command(name, font, depth),
        };
        nodes.push(node);
    }

    fn other_command(&mut self, name: &str, font: Font, depth: usize) -> Node {
        if let Some((c, class)) = of_command(name) {
            Node::Glyphs(c.into(), class, font)
        } else if let Some(accent) = accent_named(name) {
            Node::Accent(self.argument(font, depth), accent)
        } else if let Some(class) = name.strip_prefix("math").and_then(class_named) {
            Node::Group(class, self.argument(font, depth))
        } else if let Some(font) = name.strip_prefix("math").and_then(font_named) {
            Node::Group(Class::Ordinary, self.argument(font, depth))
        } else if let Some(font) = name.strip_prefix("text").and_then(font_named) {
            Node::Group(Class::Ordinary, self.text(font, depth))
        } else {
            ordinary(name, Font::Roman)
        }
    }
}

/// Adds a script to the last of `nodes`. With none, the base is an empty space, which a
/// formula later replaces by what comes before.
pub fn attach(nodes: &mut Vec<Node>, is_lower: bool, script: Vec<Node>) {
    let (base, mut lower, mut upper) = match nodes.pop_if(|last| last.class().is_some()) {
        Some(Node::Scripts(base, lower, upper)) => (base, lower, upper),
        base => (Box::new(base.unwrap_or(Node::Space(0))), Vec::new(), Vec::new()),
    };
    if is_lower { &mut lower } else { &mut upper }.extend(script);
    nodes.push(Node::Scripts(base, lower, upper));
}
