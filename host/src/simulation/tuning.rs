//! Reads the C++ that Verilator wrote, to let the harness do less for the same result.
//!
//! It leans on Verilator's internal names. Where it meets code that it does not know, the harness
//! evaluates the whole model at each edge, and the user is told.

/// The harness calls the clocked logic itself only if this is all that stands around it.
const PLAIN_SCHEDULER: &str = "Vbench___024root___trigger_orInto__act_vec_vec(\
    vlSelfRef.__VnbaTriggered,vlSelfRef.__VactTriggered);return(0U);";
const ONE_WORD_OF_TRIGGERS: &str = "VlUnpacked<QData/*63:0*/,1>__VnbaTriggered;";
const TRIGGERS: &str = "voidVbench___024root___eval_triggers_vec__act(Vbench___024root*vlSelf){";

/// What the harness may leave out.
#[derive(Debug, Default, PartialEq)]
pub struct PlainClocks {
    /// They tell harness.cpp which edges each clock is heard on, and what else triggers logic.
    /// There are none if the code is of an unknown form.
    pub macros: String,
    /// The clocks that are also used as data.
    others: Vec<String>,
}

impl PlainClocks {
    /// A line for the user if the harness takes its slow path; otherwise empty.
    pub fn remark(&self) -> String {
        let why = match &self.others[..] {
            _ if self.macros.is_empty() => {
                "the harness cannot tell which clock edges matter".to_owned()
            }
            [] => return String::new(),
            clocks => format!("a clock is also used as data ({})", clocks.join(", ")),
        };
        format!(
            "note: {why}, so the whole design is evaluated at each edge; that is slower, and gives \
             the same result\n"
        )
    }
}

/// `header` declares the model's state, and `logic` is its evaluation.
pub fn plain_clocks(header: &str, logic: &str) -> PlainClocks {
    read_clocks(header, logic).unwrap_or_default()
}

fn read_clocks(header: &str, logic: &str) -> Option<PlainClocks> {
    let logic = squeeze(logic);
    if !logic.contains(PLAIN_SCHEDULER) || !squeeze(header).contains(ONE_WORD_OF_TRIGGERS) {
        return None;
    }
    let clocks = header
        .lines()
        .find_map(|line| line.strip_prefix("#define BENCH_CLOCKS(X)"))?;
    let derived: String = triggers(&logic)?
        .into_iter()
        .filter(|(signal, _)| !clocks.contains(&format!("X({signal})")))
        .map(|(signal, seen)| format!(" X({signal}, {seen})"))
        .collect();
    let mut lists = ["RISING", "FALLING", "BOTH"].map(|list| format!("#define BENCH_{list}(X)"));
    let mut others = Vec::new();
    for entry in clocks.split_whitespace() {
        let clock = entry.trim_matches(['X', '(', ')']);
        let list = match heard(&logic, clock) {
            Some((true, false)) => 0,
            Some((false, true)) => 1,
            Some((true, true)) => 2,
            Some((false, false)) => continue,
            None => {
                others.push(clock.to_owned());
                continue;
            }
        };
        lists[list] += &format!(" {entry}");
    }
    let lists = lists.join("\n");
    let macros = format!("#define BENCH_PLAIN\n{lists}\n#define BENCH_DERIVED(X){derived}\n");
    Some(PlainClocks { macros, others })
}

/// Each signal whose change is a trigger, with the variable that holds its last level; `None` if
/// a trigger depends on anything else.
fn triggers(logic: &str) -> Option<Vec<(&str, &str)>> {
    let body = logic.split_once(TRIGGERS)?.1.split_once('}')?.0;
    let noted = body.split(';').filter_map(|statement| {
        let (seen, signal) = statement
            .strip_prefix("vlSelfRef.")?
            .split_once("=vlSelfRef.")?;
        signal.chars().all(is_in_a_name).then_some((signal, seen))
    });
    let pairs: Vec<_> = noted.collect();
    let mut read = body.split("vlSelfRef.").skip(1);
    let known = read.all(|code| {
        let name = code.split(|c| !is_in_a_name(c)).next().unwrap_or_default();
        name == "__VactTriggered" || pairs.iter().any(|pair| [pair.0, pair.1].contains(&name))
    });
    let reaches_further = ["{", "(vlSelf)", "vlSymsp->"]
        .iter()
        .any(|code| body.contains(code));
    (known && !reaches_further).then_some(pairs)
}

fn is_in_a_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether `logic` hears the rises and the falls of `clock`; `None` if it uses it in any other way.
fn heard(logic: &str, clock: &str) -> Option<(bool, bool)> {
    let now = format!("vlSelfRef.{clock}");
    let before = format!("vlSelfRef.__Vtrigprevexpr___TOP__{clock}__0");
    let [rises, falls, either, noted, asserted] = [
        format!("((IData)({now})&(~(IData)({before})))"),
        format!("((~(IData)({now}))&(IData)({before}))"),
        format!("((IData)({now})^(IData)({before}))"),
        format!("{before}={now};"),
        format!("{now}&0xfeU)))){{Verilated::overWidthError(\"{clock}\");"),
    ]
    .map(|code| logic.matches(&code).count());
    (mentions(logic, clock) == rises + falls + either + noted + 2 * asserted)
        .then_some((rises + either > 0, falls + either > 0))
}

fn mentions(text: &str, name: &str) -> usize {
    let words = text.split(|c| !is_in_a_name(c));
    words.filter(|&word| word == name).count()
}

fn squeeze(text: &str) -> String {
    text.split_ascii_whitespace().collect()
}

/// Puts a cache line after each memory in `header`. The image store's are a power of two in size
/// and are all read at one address, so side by side they would fight over one set of the cache.
pub fn stagger_memories(header: &str) -> String {
    let pad = |(n, line): (usize, &str)| {
        let member = line.trim_start().starts_with("VlUnpacked<") && line.ends_with(';');
        if member && !line.contains("> __V") {
            format!("{line} char stagger{n}[64];\n")
        } else {
            format!("{line}\n")
        }
    };
    header.lines().enumerate().map(pad).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "#define BENCH_CLOCKS(X) X(a) X(b) X(c)
        VlUnpacked<QData/*63:0*/, 1> __VnbaTriggered;";
    const LOGIC: &str = r#"
        void Vbench___024root___eval_triggers_vec__act(Vbench___024root* vlSelf) {
            vlSelfRef.__VactTriggered[0U] =
                ((IData)(vlSelfRef.a) & (~ (IData)(vlSelfRef.__Vtrigprevexpr___TOP__a__0)))
                | ((IData)(vlSelfRef.b) ^ (IData)(vlSelfRef.__Vtrigprevexpr___TOP__b__0))
                | ((IData)(vlSelfRef.c) & (~ (IData)(vlSelfRef.__Vtrigprevexpr___TOP__c__0)))
                | ((IData)(vlSelfRef.half) & (~ (IData)(vlSelfRef.last_half)));
            vlSelfRef.__Vtrigprevexpr___TOP__a__0 = vlSelfRef.a;
            vlSelfRef.__Vtrigprevexpr___TOP__b__0 = vlSelfRef.b;
            vlSelfRef.__Vtrigprevexpr___TOP__c__0 = vlSelfRef.c;
            vlSelfRef.last_half = vlSelfRef.half;
        }
        if (VL_UNLIKELY(((vlSelfRef.a & 0xfeU)))) { Verilated::overWidthError("a"); }
        vlSelfRef.pad = vlSymsp->TOP.c;"#;

    #[test]
    fn only_clocks_that_are_never_data_are_plain() {
        let logic = format!("{LOGIC}{PLAIN_SCHEDULER}");
        let plain = plain_clocks(HEADER, &logic);
        assert!(plain.remark().contains("used as data (c)"));
        let macros = plain.macros;
        let lists = [
            "RISING(X) X(a)\n",
            "FALLING(X)\n",
            "BOTH(X) X(b)\n",
            "DERIVED(X) X(half, last_half)\n",
        ];
        assert!(lists.iter().all(|list| macros.contains(list)), "{macros}");
        let gated = logic.replace("(vlSelfRef.half) &", "(vlSelfRef.half) & vlSelfRef.gate &");
        for unknown in [&gated, LOGIC] {
            let plain = plain_clocks(HEADER, unknown);
            assert!(plain.macros.is_empty() && plain.remark().contains("cannot tell"));
        }
    }
}
