//! Blocks of text and figures, set as HTML or as one SVG. Neither has a script or a link.

use super::figure::{Figure, Font, WIDTH};
use panelsmith_panel::text::escape_markup;

const MARK: &str = "<!-- Made by panelsmith -->";
const STYLE: &str = include_str!("style.css");
const MARGIN: i32 = 10;
const PROSE_LINE: i32 = 17;
const INDENT: i32 = 36;

#[derive(Clone, Copy)]
pub enum Format {
    Html,
    Svg,
}

pub enum Block {
    Heading(String),
    Text {
        lead: String,
        text: String,
        alert: bool,
    },
    /// A number, and text that hangs from it.
    Item(String, String),
    Code(Vec<String>),
    Figure(Figure),
}

impl Block {
    pub fn note(lead: &str, text: &str) -> Block {
        Block::led(lead, text, false)
    }

    pub fn alert(lead: &str, text: &str) -> Block {
        Block::led(lead, text, true)
    }

    fn led(lead: &str, text: &str, alert: bool) -> Block {
        let (lead, text) = (format!("{lead}:"), text.to_owned());
        Block::Text { lead, text, alert }
    }
}

pub struct Page {
    title: String,
    /// No page break falls inside a group.
    groups: Vec<Vec<Block>>,
    /// Headings and introductions, which stay with what follows.
    waiting: Vec<Block>,
}

impl Page {
    pub fn new(title: String) -> Page {
        Page {
            title,
            groups: Vec::new(),
            waiting: Vec::new(),
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.waiting.push(Block::Heading(text.to_owned()));
    }

    /// Introduces the next block.
    pub fn text(&mut self, text: &str) {
        self.waiting.push(Block::Text {
            lead: String::new(),
            text: text.to_owned(),
            alert: false,
        });
    }

    pub fn push(&mut self, block: Block) {
        self.group([block]);
    }

    pub fn group(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.groups
            .push(self.waiting.drain(..).chain(blocks).collect());
    }

    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Html => self.html(),
            Format::Svg => self.svg(),
        }
    }

    fn html(&self) -> String {
        let title = escape_markup(&self.title);
        let group = |blocks: &Vec<Block>| {
            format!(
                "<div>\n{}</div>\n",
                blocks.iter().map(html).collect::<String>()
            )
        };
        format!(
            "{MARK}\n<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n<main>\n{}</main>\n</html>\n",
            self.groups.iter().map(group).collect::<String>()
        )
    }

    fn svg(&self) -> String {
        let mut sheet = Figure::new(&self.title);
        stack(&mut sheet, &Block::Heading(self.title.clone()));
        for block in self.groups.iter().flatten() {
            stack(&mut sheet, block);
        }
        let (width, height) = (WIDTH + 2 * MARGIN, sheet.height + MARGIN);
        format!(
            "{MARK}\n<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"sheet\" width=\"{width}\" height=\"{height}\" viewBox=\"-{MARGIN} 0 {width} {height}\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n\
             <rect class=\"paper\" x=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\"/>\n{}</svg>\n",
            escape_markup(&sheet.title),
            sheet.body
        )
    }
}

fn html(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("<h2>{}</h2>\n", escape_markup(text)),
        Block::Text { lead, text, alert } => {
            let class = if *alert { " class=\"alert\"" } else { "" };
            format!(
                "<p{class}><b>{}</b> {}</p>\n",
                escape_markup(lead),
                escape_markup(text)
            )
        }
        Block::Item(lead, text) => {
            format!(
                "<p class=\"item\"><b>{}</b> {}</p>\n",
                escape_markup(lead),
                escape_markup(text)
            )
        }
        Block::Code(lines) => {
            let lines: Vec<_> = lines.iter().map(|line| escape_markup(line)).collect();
            format!("<pre>{}</pre>\n", lines.join("\n"))
        }
        Block::Figure(Figure {
            title,
            height,
            body,
        }) => format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" aria-label=\"{}\">\n{body}</svg>\n",
            escape_markup(title)
        ),
    }
}

/// Adds `block` at the foot of `sheet`.
fn stack(sheet: &mut Figure, block: &Block) {
    let top = sheet.height;
    match block {
        Block::Heading(text) => {
            sheet.height += 14;
            for line in Font::Heading.wrap(text, WIDTH) {
                prose(sheet, "heading bold", 0, &[line]);
                sheet.height += 4;
            }
        }
        Block::Text { lead, text, alert } => {
            let x = if *alert { 9 } else { 0 };
            if !lead.is_empty() {
                prose(sheet, "prose bold", x, std::slice::from_ref(lead));
            }
            prose(sheet, "prose", x, &Font::Prose.wrap(text, WIDTH - x));
            if *alert {
                sheet.rect("solid supply", (0, top), (3, sheet.height - top));
            }
        }
        Block::Item(lead, text) => {
            sheet.text("prose bold end", (INDENT - 7, top + PROSE_LINE / 2), lead);
            prose(
                sheet,
                "prose",
                INDENT,
                &Font::Prose.wrap(text, WIDTH - INDENT),
            );
        }
        Block::Code(lines) => {
            for line in lines {
                prose(sheet, "mono", 0, &Font::Mono.wrap(line, WIDTH));
            }
        }
        Block::Figure(figure) => {
            sheet.body += &format!(
                "<g transform=\"translate(0 {top})\">\n{}</g>\n",
                figure.body
            );
            sheet.height += figure.height;
        }
    }
    sheet.height += 6;
}

fn prose(sheet: &mut Figure, class: &str, x: i32, lines: &[String]) {
    for line in lines {
        sheet.text(class, (x, sheet.height + PROSE_LINE / 2), line);
        sheet.height += PROSE_LINE;
    }
}
